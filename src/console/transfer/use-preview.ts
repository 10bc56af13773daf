import { useEffect, useRef, useState } from 'react';
import type { ApiError } from '../api/client.js';

/**
 * Runs `read` whenever it is another function. A preview is costly, so only one is under way at a time, and none
 * follows a mutation unasked. `data` and `error` are never those of an earlier `read`.
 */
export function usePreview<Data>(read: (() => Promise<Data>) | undefined) {
  const [state, setState] = useState<{ of: unknown; data?: Data; error?: ApiError }>();
  const queue = useRef(Promise.resolve());
  useEffect(() => {
    let isWanted = true;
    queue.current = queue.current.then(async () => {
      if (!read || !isWanted) return;
      const outcome = await read().then(
        (data) => ({ data }),
        (error: unknown) => ({ error: error as ApiError }),
      );
      if (isWanted) setState({ of: read, ...outcome });
    });
    return () => void (isWanted = false);
  }, [read]);
  const current = state?.of === read ? state : undefined;
  return { data: current?.data, error: current?.error, loading: read !== undefined && !current };
}
