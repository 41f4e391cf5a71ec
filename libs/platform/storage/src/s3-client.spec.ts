import { addressing } from './s3-client';

it.each([
  ['s3.amazonaws.com', 'mx-central-1', 's3.mx-central-1.amazonaws.com', false],
  ['s3.amazonaws.com', 'cn-northwest-1', 's3.cn-northwest-1.amazonaws.com.cn', false],
  ['s3.example.org', 'mx-central-1', 's3.example.org', true],
  ['[::1]', 'us-east-1', '::1', true],
])('addresses %s in %s as %s', (hostname, region, endPoint, pathStyle) => {
  expect(addressing(hostname, region)).toEqual({ endPoint, pathStyle });
});
