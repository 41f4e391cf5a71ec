// Finds what may identify a person in free text, by what is known to be safe as well as by what looks identifying.
export { cleanFreeText, findIdentifiers, withoutSpans, type Reading } from './find-identifiers';
export type { Finding, FindingKind, Span } from './finding';
export { findContacts } from './numbers';
export { folded, isKnownWord, isListedName, isTechnicalTerm } from './lexicon';
