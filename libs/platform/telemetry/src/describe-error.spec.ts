import { describeError } from './describe-error';

it('keeps the cause of a system error', () => {
  const error = Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
  expect(describeError(error).message).toBe('Error: ENOSPC: no space left on device');
});

it("drops the text that a parser's error quotes, also where it looks like a stack", () => {
  const error = new SyntaxError('Unexpected token in:\n    at label: "MARKER"');
  expect(describeError(error).message).toBe('SyntaxError');
  expect(JSON.stringify(describeError(error))).not.toContain('MARKER');
});
