import { count } from '../../daemon/capsule/count.ts';
import { findShares } from './pagefind.ts';
import { renderResult } from './result.ts';

const PAUSE_MS = 120;

function required<Found extends HTMLElement>(selector: string): Found {
  const found = document.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

const form = required('.search');
const input = required<HTMLInputElement>('.search input');
const status = required('.search-status');
const results = required('.search-results');
const gallery = required('.gallery');

function describe(shown: number, total: number): string {
  if (total === 0) return 'Nothing matches. Try fewer words, or browse the gallery below.';
  return shown < total ? `The best ${shown} of ${total} results` : count(total, 'result');
}

function show(message: string, items: HTMLElement[] = []): void {
  status.textContent = message;
  results.replaceChildren(...items);
  gallery.hidden = items.length > 0;
}

async function search(): Promise<void> {
  const query = input.value.trim();
  if (!query) return show('');
  try {
    const { matches, total } = await findShares(query);
    // A slow answer must not replace that of a later query.
    if (query !== input.value.trim()) return;
    show(describe(matches.length, total), matches.map(renderResult));
  } catch {
    show('Search could not be loaded. Reload the page to try again.');
  }
}

let timer: number | undefined;
input.addEventListener('input', () => {
  window.clearTimeout(timer);
  timer = window.setTimeout(search, PAUSE_MS);
});
form.addEventListener('submit', (event) => {
  event.preventDefault();
  void search();
});
// Coming back from a result, the browser restores the query but not what it found.
window.addEventListener('pageshow', search);
form.hidden = false;
