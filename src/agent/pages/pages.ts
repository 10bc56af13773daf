import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { GatehouseError, quote } from '../../model/errors.js';
import { readSettingFile } from '../../system/setting-files.js';
import type { SiteSettings } from '../settings.js';
import { parseTemplate, type Template, type Values } from './template.js';

const BUILT_IN = fileURLToPath(new URL('.', import.meta.url));
const WHOLE_DOCUMENT = /^\s*<(!doctype|html)/i;

/** One web server's pages: the built-in ones, under those of its folder and of its extensions. */
export class Pages {
  readonly headers: Record<string, string>;
  private readonly files = new Map<string, string>();
  private readonly templates = new Map<string, Template>();
  private readonly title: string;

  constructor(settings: SiteSettings) {
    this.title = settings.title;
    this.headers = {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': settings.contentSecurityPolicy,
      'x-content-type-options': 'nosniff',
      // Under no-referrer, browsers would hide the origin of our own forms.
      'referrer-policy': 'same-origin',
    };
    this.addFolder(BUILT_IN);
    // A page of one line can travel to nginx in a header.
    for (const [name, text] of this.files) this.files.set(name, text.replace(/\s+/g, ' '));
    if (settings.pages !== undefined) this.addFolder(settings.pages);
  }

  add(name: string, html: string): void {
    this.files.set(`${name}.html`, html);
    this.templates.clear();
  }

  render(name: string, values: Values): string {
    const file = this.files.has(`${name}.html`) ? `${name}.html` : 'message.html';
    let template = this.templates.get(file);
    if (!template) this.templates.set(file, (template = parseTemplate(this.inLayout(this.files.get(file) ?? ''))));
    return template({ title: this.title, ...values });
  }

  private inLayout(page: string): string {
    const layout = WHOLE_DOCUMENT.test(page) ? '{{content}}' : (this.files.get('layout.html') ?? '');
    return layout
      .replace('{{content}}', () => page)
      .replace('{{style}}', () => `<style>${this.files.get('style.css')}</style>`);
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
