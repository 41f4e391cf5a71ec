export default async function stopSharedSite() {
  const { code, stderr } = await globalThis.sharedSite.stop();
  if (code !== 0) throw new Error(`The shared site ended badly:\n${stderr.slice(-3000)}`);
}
