import { createServer, type Server } from 'node:http';

const MINUTE_MS = 60_000;

/** Caddy keeps an idle connection for two minutes. If we closed it first, a request could be lost on it. */
const KEEP_ALIVE_MS = 130_000;

/** Node's default of five minutes would cut off a large push or capture on a slow line. */
const UPLOAD_MS = 6 * 60 * MINUTE_MS;

/** A server that is patient with an upload for as long as its bytes keep coming. */
export function createHttpServer(stallMs = 5 * MINUTE_MS): Server {
  const server = createServer({
    keepAliveTimeout: KEEP_ALIVE_MS,
    headersTimeout: MINUTE_MS,
    requestTimeout: UPLOAD_MS,
  });
  return server.on('request', (request, response) => {
    // Once the request is all here, the silence is ours: a gc or a model may take long.
    response.setTimeout(stallMs, () => {
      if (!request.complete) request.socket.destroy();
    });
  });
}
