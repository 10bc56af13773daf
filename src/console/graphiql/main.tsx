import { GraphiQL, type GraphiQLProps } from 'graphiql';
import 'graphiql/style.css';
import { createRoot } from 'react-dom/client';

type Fetcher = GraphiQLProps['fetcher'];

const EXAMPLES = `# 1. Put in admin's password.
# 2. Press run and pick Login.
# 3. Run the rest. The token
#    is sent for you.

mutation Login {
  login(
    name: "admin"
    password: "PASSWORD"
  ) {
    token
  }
}

query Users {
  users {
    size
    byRange(start: 0, end: 9) {
      name
      groups { page { nodes { name } } }
      properties { page { nodes { name values } } }
    }
  }
}

query Applications {
  applications {
    page(first: 10) {
      nodes {
        name
        urls { page { nodes { uri } } }
        entitlements {
          page { nodes { accessible group { name } } }
        }
      }
    }
  }
}

# The names are those of the demo.
query MayAnaSeePayroll {
  authorize(
    user: { name: "ana" }
    resource: {
      url: { webServer: "demo", uri: "/demo/payroll/" }
    }
  ) {
    allowed
    returnCode
  }
}
`;

// The editor holds passwords and tokens, so nothing outlives the page.
const memory = new Map<string, string>();
const storage = {
  getItem: (key: string) => memory.get(key) ?? null,
  setItem: (key: string, value: string) => memory.set(key, value),
  removeItem: (key: string) => memory.delete(key),
  clear: () => memory.clear(),
  get length() {
    return memory.size;
  },
};

let token: string | undefined;

const fetcher: Fetcher = async (request, options) => {
  const headers = new Headers({ 'content-type': 'application/json', ...(options?.headers as object) });
  if (token && !headers.has('authorization')) headers.set('authorization', `Bearer ${token}`);
  const response = await fetch(location.pathname, { method: 'POST', headers, body: JSON.stringify(request) });
  const result = (await response.json()) as { data?: { login?: { token?: string } } };
  token = result.data?.login?.token ?? token;
  return result;
};

createRoot(document.getElementById('graphiql') as HTMLElement).render(
  <GraphiQL fetcher={fetcher} storage={storage} defaultQuery={EXAMPLES} defaultEditorToolsVisibility={false} />,
);
