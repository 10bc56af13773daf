const ADDRESS = /^[^\s\p{Cc}@<>()[\]\\,;:"]+@[^\s\p{Cc}@<>()[\]\\,;:"]+$/u;

/** One bare address. A mail library would read anything else as a list, or as a name before another address. */
export const isMailAddress = (text: string) => ADDRESS.test(text);
