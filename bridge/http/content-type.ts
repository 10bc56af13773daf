interface ContentType {
  mediaType: string;
  charset: string | undefined;
  /** Where SOAP 1.2 names the action. */
  action: string | undefined;
}

const PARAMETER = /;\s*([\w-]+)=(?:"([^"]*)"|([^;\s]*))/g;

/** A client sends the same header again and again. */
let last = { header: '', parsed: parse('') };

export function parseContentType(header = ''): ContentType {
  if (header !== last.header) last = { header, parsed: parse(header) };
  return last.parsed;
}

function parse(header: string): ContentType {
  const parameters = new Map<string | undefined, string | undefined>();
  for (const [, name, quoted, bare] of header.matchAll(PARAMETER)) parameters.set(name?.toLowerCase(), quoted ?? bare);
  return {
    mediaType: (header.split(';', 1)[0] ?? '').trim().toLowerCase(),
    charset: parameters.get('charset') || undefined,
    action: parameters.get('action'),
  };
}
