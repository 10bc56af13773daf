import { MantineProvider } from '@mantine/core';
import '@mantine/core/styles.css';
import { createRoot } from 'react-dom/client';
import { RouterProvider } from 'react-router';
import { Provider } from 'urql';
import { client } from './api/client.js';
import { router } from './shell/router.js';
import { colorVariables, theme } from './shell/theme.js';
import './shell/console.css';

const nonce = document.querySelector<HTMLElement>('meta[name=style-nonce]')?.nonce ?? '';
// The scroll lock of dialogs writes a style element, and looks for its nonce here.
Object.assign(window, { __webpack_nonce__: nonce });

createRoot(document.getElementById('console') as HTMLElement).render(
  <MantineProvider
    theme={theme}
    cssVariablesResolver={colorVariables}
    defaultColorScheme="auto"
    getStyleNonce={() => nonce}
  >
    <Provider value={client}>
      <RouterProvider router={router} />
    </Provider>
  </MantineProvider>,
);
