export const BUILT_IN_PROFILES = [
  { value: 'research', label: 'research: keeps descriptions, reports, shifted dates, age and sex' },
  { value: 'basic', label: 'basic: the PS3.15 basic profile' },
];

export function builtInText(name: string): string {
  return `name: ${name}\nextends: ${name}\n`;
}
