// A gear's key names its site, in the form that Flywheel's SDK reads: HOST:PORT[:__force_insecure]:KEY.
const PLAIN_HTTP = '__force_insecure';

export function formatGearKey(siteUrl: string, apiKey: string): string {
  const { protocol, hostname, port } = new URL(siteUrl);
  const isSecure = protocol === 'https:';
  return [hostname, port || (isSecure ? 443 : 80), ...(isSecure ? [] : [PLAIN_HTTP]), apiKey].join(':');
}

export function parseGearKey(key: string): { url: string; apiKey: string } {
  const [, address, plain, apiKey] = new RegExp(`^(.+:\\d+)(:${PLAIN_HTTP})?:([^:]+)$`).exec(key) ?? [];
  if (!address || !apiKey) throw new Error("That is not a gear's key, which starts with HOST:PORT.");
  return { url: `${plain ? 'http' : 'https'}://${address}`, apiKey };
}
