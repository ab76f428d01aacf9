import * as z from 'zod';
import type { AgentRecord } from '../../../schemas/records.ts';
import type { History } from '../../vault/history.ts';
import { type Caller, makeCaller } from '../access/caller.ts';
import type { Home } from '../home.ts';
import { openAlarms } from '../review/alarms.ts';
import { getReview } from '../review/review.ts';
import type { Mailbox } from './mailbox.ts';
import { mailboxesOf } from './outbox.ts';
import { ofAlarm, ofUnreadableVault, type Problem, problemsIn } from './problems.ts';

const TOLD = 'told.json';
const Told = z.array(z.string());

/** Says whether a problem has lasted long enough to be told. */
export type Ripeness = (problem: Problem) => boolean;

/** Only a daemon, which tries a mirror again and again, knows that a failure is not a passing one. */
const allButMirrors: Ripeness = ({ tiding }) => tiding.kind !== 'mirror_failing';

interface Sighting {
  problems: Problem[];
  /** False if there may be other problems, so that none can be taken to have ended. */
  isWhole: boolean;
}

async function sight(home: Home, account: string): Promise<Sighting> {
  try {
    const review = await getReview(await makeCaller(home, account, { via: 'operator' }));
    return { problems: problemsIn(review), isWhole: true };
  } catch (error) {
    return { problems: [ofUnreadableVault(error)], isWhole: false };
  }
}

async function catchUp(mailbox: Mailbox, sighting: Sighting, ripe: Set<Problem>): Promise<void> {
  const told = new Set(mailbox.read(TOLD, Told));
  const news = [...ripe].filter(({ keys }) => keys.some((key) => !told.has(key)));
  const open = new Set(sighting.problems.flatMap(({ keys }) => keys));
  const stillTold = [...told].filter((key) => open.has(key) || !sighting.isWhole);
  if (news.length === 0 && stillTold.length === told.size) return;
  // In this order, a crash tells twice rather than never.
  await mailbox.post(news.map(({ tiding }) => tiding));
  await mailbox.write(TOLD, [...new Set([...stillTold, ...news.flatMap(({ keys }) => keys)])]);
}

/** The accounts that have a destination. */
export function listeningAccounts(home: Home): string[] {
  const names = new Set(home.config.notify.map(({ account }) => account ?? home.firstAccount));
  return [...names].filter((name) => home.state.accounts.get(name));
}

function queueNews(
  home: Home,
  account: string,
  look: () => Promise<Sighting>,
  isRipe: Ripeness,
): Promise<void> {
  return home.turns.run(`notify/${account}`, async () => {
    const sighting = await look();
    const ripe = new Set(sighting.problems.filter(isRipe));
    for (const mailbox of mailboxesOf(home, account)) {
      await catchUp(mailbox, sighting, ripe).catch((error) =>
        home.log.error({ destination: mailbox.id, error }, 'A notification could not be queued'),
      );
    }
  });
}

/** Queues whatever is wrong now that a destination has not been told. It sends nothing, and never throws. */
export function lookOut(home: Home, account: string, isRipe = allButMirrors): Promise<void> {
  return queueNews(home, account, () => sight(home, account), isRipe);
}

/** Queues the newest version's alarms, which may be undone before the next look. It waits for nothing. */
export function noteAlarms(caller: Caller, agent: AgentRecord, history: History): void {
  const { home, account } = caller;
  if (mailboxesOf(home, account.name).length === 0) return;
  // The next look meets the same trouble, and logs it.
  const alarms = openAlarms(caller, agent, history).catch(() => []);
  const look = async (): Promise<Sighting> => ({
    problems: (await alarms).map(ofAlarm),
    isWhole: false,
  });
  void queueNews(home, account.name, look, allButMirrors);
}
