import { readFileSync } from 'node:fs';

interface DockerConfig {
  auths?: Record<string, { auth?: string; identitytoken?: string }>;
}

/** What an engine needs to pull the image, from a Docker config.json. That is read each time, since tokens expire. */
export function registryHeaders(authFile: string, image: string): Record<string, string> {
  const { auths = {} } = JSON.parse(readFileSync(authFile, 'utf8')) as DockerConfig;
  const serveraddress = /^([^/]*[.:][^/]*|localhost)\//.exec(image)?.[1] ?? 'docker.io';
  const [, { auth = '', identitytoken } = {}] =
    Object.entries(auths).find(
      ([address]) => address.replace(/^https?:\/\/(index\.)?|\/.*$/g, '') === serveraddress,
    ) ?? [];
  const [, username, password] = /^([^:]*):(.*)$/s.exec(Buffer.from(auth, 'base64').toString()) ?? [];
  if (!username && !identitytoken) return {};
  // Not 'base64url', which leaves out the padding that the engine expects.
  const encoded = Buffer.from(JSON.stringify({ username, password, identitytoken, serveraddress })).toString(
    'base64',
  );
  return { 'x-registry-auth': encoded.replaceAll('+', '-').replaceAll('/', '_') };
}
