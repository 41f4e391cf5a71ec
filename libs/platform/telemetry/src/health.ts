const CHECK_LIMIT_MS = 3000;

/** The names of the checks that reject, or give no answer in time. */
export async function failingChecks(checks: Record<string, PromiseLike<unknown>>): Promise<string[]> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((_, reject) => (timer = setTimeout(reject, CHECK_LIMIT_MS)));
  const results = await Promise.allSettled(Object.values(checks).map((check) => Promise.race([check, late])));
  clearTimeout(timer);
  return Object.keys(checks).filter((_, index) => results[index]?.status === 'rejected');
}
