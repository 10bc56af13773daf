import { useSearchParams } from 'react-router';

/** What a view keeps in its address, so that it can be linked to and reloaded. `prefix` tells several tables apart. */
export function useUrlState(prefix = '') {
  const [parameters, setParameters] = useSearchParams();
  const get = (name: string) => parameters.get(prefix + name) ?? undefined;
  const set = (changes: Record<string, string | null | undefined>) => {
    const next = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value) next.set(prefix + name, value);
      else next.delete(prefix + name);
    }
    setParameters(next, { replace: true, preventScrollReset: true });
  };
  return { get, set };
}
