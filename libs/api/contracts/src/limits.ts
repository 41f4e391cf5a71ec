/** Each of these is stated in docs/limits.md. */
export const LIMITS = {
  labelLength: 512,
  textLength: 4096,
  tags: 1000,
  jsonBodyBytes: 8 * 1024 * 1024,
  jsonValues: 250_000,
  jsonDepth: 64,
  pageSize: 1000,
  filesPerUpload: 10_000,
  rules: 500,
  shortestPassword: 12,
  passwordLength: 256,
  signInMinutes: 15,
  failedSignInsAsUser: 10,
  failedSignInsFromAddress: 100,
} as const;
