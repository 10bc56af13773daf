// Bundles the console and GraphiQL. The package ships these files, and none of the libraries that went into them.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import './console-types.js';

const BUNDLES = {
  console: { assetsDir: 'assets' },
  graphiql: {
    cssCodeSplit: false,
    rolldownOptions: {
      input: 'src/console/graphiql/main.tsx',
      output: { codeSplitting: false, entryFileNames: 'graphiql.js', assetFileNames: 'graphiql[extname]' },
    },
  },
};

export async function buildBrowserCode(names = Object.keys(BUNDLES)) {
  for (const name of names) {
    const outDir = resolve('dist', name);
    await build({
      configFile: false,
      root: 'src/console',
      base: './',
      logLevel: 'error',
      build: {
        outDir,
        emptyOutDir: true,
        reportCompressedSize: false,
        license: { fileName: 'LICENSES.md' },
        ...BUNDLES[name],
      },
    });
    for (const path of readdirSync(outDir, { recursive: true }).filter((file) => /\.(js|css|svg)$/.test(file))) {
      writeFileSync(join(outDir, `${path}.gz`), gzipSync(readFileSync(join(outDir, path))));
    }
  }
}
