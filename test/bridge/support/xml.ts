import { SaxesParser } from 'saxes';

export const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';

export function envelope(body, { namespace = SOAP_11, header = '' } = {}) {
  return `<s:Envelope xmlns:s="${namespace}">${header}<s:Body>${body}</s:Body></s:Envelope>`;
}

/** A document as a tree of `{ name, uri, attributes, text, children }`. */
export function parseTree(xml) {
  const stack = [{ children: [], text: '' }];
  const parser = new SaxesParser({ xmlns: true });
  parser.on('opentag', (tag) => {
    const attributes = Object.fromEntries(Object.values(tag.attributes).map(({ name, value }) => [name, value]));
    const element = { name: tag.local, uri: tag.uri, attributes, text: '', children: [] };
    stack.at(-1).children.push(element);
    stack.push(element);
  });
  parser.on('closetag', () => stack.pop());
  parser.on('text', (text) => (stack.at(-1).text += text));
  parser.write(xml).close();
  return stack[0].children[0];
}

/** Every element of that local name, in document order. */
export function findAll(element, name) {
  return element.children.flatMap((child) => [...(child.name === name ? [child] : []), ...findAll(child, name)]);
}

/** A fault of either version, or undefined for any other answer. */
export function faultOf(xml) {
  const [fault] = findAll(parseTree(xml), 'Fault');
  const text = (...names) => names.flatMap((name) => findAll(fault, name))[0].text;
  return (
    fault && {
      faultCode: text('faultcode', 'Value'),
      message: text('faultstring', 'Text'),
      code: text('code'),
      rc: Number(text('rc')),
      field: findAll(fault, 'field')[0]?.text,
    }
  );
}
