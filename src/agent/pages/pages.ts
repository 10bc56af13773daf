import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { GatehouseError, quote } from '../../model/errors.js';
import { readSettingFile } from '../../system/setting-files.js';
import type { SiteSettings } from '../settings.js';
import { compileTemplate, type Template, type PageValues } from './template.js';

const BUILT_IN = fileURLToPath(new URL('.', import.meta.url));
const WHOLE_DOCUMENT = /^\s*<(!doctype|html)/i;
const FORM_PART = /<(form|label|input|button)\b/i;
const CONTENT = /\{\{\s*content\s*\}\}/;
const STYLE = /\{\{\s*style\s*\}\}/;
const FORM_STYLES = '/* Forms */';

/** A denial travels to nginx in a header, which must be one line and costs time by the byte. Only for our own files. */
function compact(name: string, text: string): string {
  const line = text.replace(/\s+/g, ' ');
  return name.endsWith('.css') ? line.replace(/ ?([{};,]) ?|(:) /g, '$1$2') : line;
}

/** One web server's pages: the built-in ones, under those of its folder and of its extensions. */
export class Pages {
  readonly headers: Record<string, string>;
  private readonly files = new Map<string, string>();
  private readonly templates = new Map<string, Template>();
  private readonly title: string | undefined;
  private readonly hasOwnFolder: boolean;

  constructor(settings: SiteSettings) {
    this.title = settings.title;
    this.hasOwnFolder = settings.pages !== undefined;
    this.headers = {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': settings.contentSecurityPolicy,
      'x-content-type-options': 'nosniff',
      // Under no-referrer, browsers would hide the origin of our own forms.
      'referrer-policy': 'same-origin',
    };
    this.addFolder(BUILT_IN);
    for (const [name, text] of this.files) this.files.set(name, compact(name, text));
    if (settings.pages !== undefined) this.addFolder(settings.pages);
    this.compile();
  }

  add(name: string, html: string): void {
    this.files.set(`${name}.html`, html);
    this.compile();
  }

  render(name: string, values: PageValues): string {
    const template = this.templates.get(`${name}.html`) ?? this.templates.get('message.html');
    return template?.({ title: this.title, ...values }) ?? '';
  }

  /** All at once, so that a broken page stops the start or the reload, and not a user's login. */
  private compile(): void {
    const partial = (name: string) => this.files.get(`${name}.html`);
    // Each by itself first, so that the error names the file and the place in it.
    for (const [file, text] of this.files) compileTemplate(file, text, partial);
    for (const [file, text] of this.files) {
      if (file.endsWith('.html')) this.templates.set(file, compileTemplate(file, this.inLayout(text), partial));
    }
  }

  private inLayout(page: string): string {
    const layout = WHOLE_DOCUMENT.test(page) ? '{{content}}' : (this.files.get('layout.html') ?? '');
    const document = layout.replace(CONTENT, () => page);
    const style = this.files.get('style.css') ?? '';
    const needed = this.hasOwnFolder || FORM_PART.test(document) ? style : style.split(FORM_STYLES)[0];
    return document.replace(STYLE, () => `<style>${needed}</style>`);
  }

  private addFolder(folder: string): void {
    let names: string[];
    try {
      names = readdirSync(folder);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new GatehouseError('BAD_ARGS', `The folder ${quote(folder)} (agent.pages) cannot be read: ${code}`);
    }
    for (const name of names.filter((file) => /\.(html|css)$/.test(file))) {
      this.files.set(name, readSettingFile('agent.pages', join(folder, name)));
    }
  }
}
