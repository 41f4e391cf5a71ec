import { describeError } from './describe-error';

it('keeps the cause of a system error', () => {
  const error = Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
  expect(describeError(error).message).toBe('Error: ENOSPC: no space left on device');
});

it('drops the values that a database error quotes', () => {
  const error = Object.assign(new Error('Invalid call:\n    at label: "MARKER"'), {
    name: 'PrismaClientKnownRequestError',
    code: 'P2010',
    meta: { driverAdapterError: { cause: { originalCode: '22P02', originalMessage: 'MARKER' } } },
  });
  expect(describeError(error).message).toBe('PrismaClientKnownRequestError: P2010: 22P02');
  expect(JSON.stringify(describeError(error))).not.toContain('MARKER');
});
