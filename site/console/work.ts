import { useEffect, useRef, useState } from 'preact/hooks';

export interface Loaded<T> {
  /** The last result. It stays while a newer one loads, so the page does not flicker. */
  data: T | undefined;
  error: unknown;
  isLoading: boolean;
  reload(): void;
}

/** Loads whenever `inputs` change, after `delay` ms of quiet. A late answer to older inputs is ignored. */
export function useLoaded<T>(load: () => Promise<T>, inputs: unknown[], delay = 0): Loaded<T> {
  const [round, setRound] = useState(0);
  const key = JSON.stringify([inputs, round]);
  const [result, setResult] = useState<{ key: string; data?: T; error?: unknown }>();
  const latest = useRef(load);
  latest.current = load;
  useEffect(() => {
    let isCurrent = true;
    const run = (): Promise<unknown> =>
      latest.current().then(
        (data) => isCurrent && setResult({ key, data }),
        (error) => isCurrent && setResult({ key, error }),
      );
    const timer = setTimeout(run, delay);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [key, delay]);
  return {
    data: result?.data,
    error: result?.error,
    isLoading: result?.key !== key,
    reload: () => setRound((count) => count + 1),
  };
}

/** A tab that was left open is brought up to date when its owner comes back to it. */
export function useOnReturn(reload: () => void): void {
  useEffect(() => {
    const onChange = (): unknown => document.hidden || reload();
    document.addEventListener('visibilitychange', onChange);
    return () => document.removeEventListener('visibilitychange', onChange);
  }, [reload]);
}

export interface Task {
  isBusy: boolean;
  error: unknown;
  run(work: () => Promise<unknown>): Promise<void>;
}

export function useTask(): Task {
  const [state, setState] = useState<{ isBusy: boolean; error?: unknown }>({ isBusy: false });
  const run = async (work: () => Promise<unknown>): Promise<void> => {
    setState({ isBusy: true });
    try {
      await work();
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, error });
    }
  };
  return { isBusy: state.isBusy, error: state.error, run };
}
