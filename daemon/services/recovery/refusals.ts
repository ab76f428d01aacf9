const FIRST_WAIT_MS = 1000;

/** The gateway's errors keep the HTTP answer in their cause. */
interface Refusal {
  statusCode?: number;
  responseHeaders?: Record<string, string>;
  responseBody?: string;
  cause?: Refusal;
}

function answerIn(error: unknown): Refusal {
  const refusal = (error ?? {}) as Refusal;
  return refusal.cause?.responseHeaders ? refusal.cause : refusal;
}

/** OpenAI's reasoning models take the cap only as `max_completion_tokens`. */
export function refusesMaxTokens(error: unknown): boolean {
  const { statusCode, responseBody = '' } = answerIn(error);
  return (
    (statusCode === 400 || statusCode === 422) && /max_(completion_)?tokens/.test(responseBody)
  );
}

/** `Retry-After` is seconds or a date. */
function askedWaitMs(header = ''): number | undefined {
  const wait = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

/** How long to wait before asking again, or nothing if waiting will not help. */
export function retryWaitMs(error: unknown, retriesSoFar: number): number | undefined {
  const { statusCode, responseHeaders, responseBody = '' } = answerIn(error);
  const asked = askedWaitMs(responseHeaders?.['retry-after']);
  if (statusCode === 503) return asked;
  // An account that is out of credit gets a 429 too.
  if (statusCode !== 429 || responseBody.includes('insufficient_quota')) return undefined;
  return asked ?? FIRST_WAIT_MS * 2 ** retriesSoFar;
}
