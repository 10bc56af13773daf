/* global GraphiQL, React, ReactDOM */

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
const memory = new Map();
const storage = {
  getItem: (key) => memory.get(key) ?? null,
  setItem: (key, value) => memory.set(key, value),
  removeItem: (key) => memory.delete(key),
  clear: () => memory.clear(),
  get length() {
    return memory.size;
  },
};

let token;

async function fetcher(request, { headers: typedHeaders } = {}) {
  const headers = new Headers({ 'content-type': 'application/json', ...typedHeaders });
  if (token && !headers.has('authorization')) headers.set('authorization', `Bearer ${token}`);
  const response = await fetch(location.pathname, { method: 'POST', headers, body: JSON.stringify(request) });
  const result = await response.json();
  token = result.data?.login?.token ?? token;
  return result;
}

ReactDOM.createRoot(document.getElementById('graphiql')).render(
  React.createElement(GraphiQL, { fetcher, storage, defaultQuery: EXAMPLES, defaultEditorToolsVisibility: false }),
);
