/** Each library adds the tables that it owns, in a tables.ts of its own. Lint keeps every other from naming them. */
export interface Tables {
  setting: SettingTable;
}

export interface SettingTable {
  name: string;
  value: string;
}
