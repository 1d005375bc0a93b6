/** As the fields would come back from JSON. */
export function withoutUndefined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

export const joinNotes = (...notes: (string | undefined)[]): string | undefined =>
  [...new Set(notes.filter(Boolean))].join("; ") || undefined;
