import { useState } from 'react';
import { ApiError } from './client.js';

/** The state of something that the user starts, such as saving. `run` gives whether it succeeded. */
export function useAction() {
  const [state, setState] = useState<{ busy: boolean; error?: ApiError }>({ busy: false });
  const run = async (work: () => Promise<unknown>): Promise<boolean> => {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
      return true;
    } catch (error) {
      setState({ busy: false, error: error instanceof ApiError ? error : new ApiError((error as Error).message) });
      return false;
    }
  };
  return { ...state, run };
}
