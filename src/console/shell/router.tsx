import { Button, Loader } from '@mantine/core';
import { createBrowserRouter, type RouteObject } from 'react-router';
import { useIdentity } from '../session/identity.js';
import { RequireLogin } from '../session/RequireLogin.js';
import { Page } from '../shared/Page.js';
import { Shell } from './Shell.js';
import { VIEWS, type View } from './view.js';

const routeOf = ({ path, load, isFor }: View): RouteObject => ({
  path,
  async lazy() {
    const { default: Content } = await load();
    return {
      Component() {
        const identity = useIdentity();
        if (!isFor || isFor(identity)) return <Content />;
        return <Page title="Not available" description="Your role does not include this part of the console." />;
      },
    };
  },
});

const failure = (
  <Page
    title="This view could not be shown"
    description="The server may have been upgraded or restarted since the console was opened."
    actions={<Button onClick={() => location.reload()}>Reload</Button>}
  />
);

export const router = createBrowserRouter(
  [
    {
      element: (
        <RequireLogin>
          <Shell />
        </RequireLogin>
      ),
      hydrateFallbackElement: <Loader m="xl" role="status" aria-label="Loading" />,
      children: [
        { errorElement: failure, children: VIEWS.map(routeOf) },
        { path: '*', element: <Page title="Not found" description="The console has no view at this address." /> },
      ],
    },
  ],
  { basename: new URL(document.baseURI).pathname },
);
