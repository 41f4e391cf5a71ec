/** Undoes `%XX`. A `+`, and a `%` that escapes nothing, stay as they were pasted. */
export function unescape(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escaped) => {
    try {
      return decodeURIComponent(escaped);
    } catch {
      return escaped;
    }
  });
}

/** Escapes only what would be misread or unseen, so that a location stays legible. */
export function escapePath(path: string): string {
  return path.replace(/[%?#&\p{Cc}]|[^\S ]| $|(?<=_key|_key_id|credentials)=/giu, encodeURIComponent);
}
