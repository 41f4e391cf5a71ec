/** Something that a user or a gear wrote or did is wrong. The message says what, and is fit to show. */
export class GearError extends Error {}
