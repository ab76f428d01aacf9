import type { PersonalKind } from '../../../schemas/personal.ts';

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1?\d?\d)`;
const PRIVATE_NETWORKS = [
  String.raw`10\.${OCTET}`,
  String.raw`192\.168`,
  String.raw`172\.(?:1[6-9]|2\d|3[01])`,
  String.raw`169\.254`,
  String.raw`100\.(?:6[4-9]|[7-9]\d|1[01]\d|12[0-7])`,
].join('|');

const ADDRESSES = [
  String.raw`(?<![\w.]|version )(?:${PRIVATE_NETWORKS})\.${OCTET}\.${OCTET}(?!\w|\.\d)`,
  String.raw`(?<![\w:])(?:f[cd][\da-f]{2}|fe80)(?::{1,2}[\da-f]{1,4}){1,7}(?![\w])`,
  // `.env.local` and `settings.local.json` are files.
  String.raw`(?<![\w.-])(?!(?:env|config|settings|claude|threading)\.)(?:[a-z\d-]{1,63}\.){1,4}` +
    String.raw`(?:local|lan|internal|home\.arpa|ts\.net)(?![\w(-]|\.\w)`,
];

const PHONE_LABEL = 'phone|tel|mobile|cell|call|text|fax|whatsapp|signal|sms|电话|手机|電話';

/** Bare digits are more often an id or an amount, so they need a telephone's shape or a label. */
const PHONES = [
  String.raw`(?<![\w+])\+[1-9](?:[ ().-]{0,2}\d){7,14}(?!\d)`,
  String.raw`(?<![\w.-])(?:1[ .-])?(?:\(\d{2,5}\) ?\d{3,5}[ .-]?|\d{3}[.-]\d{3,4}[.-]|\d{3} \d{3} )\d{4}(?![\w]|[.-]\d)`,
  String.raw`(?<![\w.:-]|\d )(?!\d\d[.-]\d\d[.-]\d{4})0[1-9](?:[ .-]?\d){8,10}(?![\w:]|[.-]\d)`,
  String.raw`(?<![\w.-])1[3-9]\d{9}(?!\w)`,
  String.raw`(?=\d)(?<=(?<![a-z])(?:${PHONE_LABEL})(?: number)?(?: is| at| on)?[\s*:：.]{1,6})(?!\d{4}-\d\d-\d\d)\d(?:[ -]?\d){6,14}(?!\d)`,
];

const USER = String.raw`[\p{L}\p{N}_](?:[\p{L}\p{N}_.-]{0,62}[\p{L}\p{N}_])?`;

const HOMES = [
  String.raw`(?<![\w.~\]-])(?:/mnt/[a-z]|/var|/[a-z])?/(?:home|Users)/${USER}`,
  String.raw`(?<!\w)[A-Za-z]:[\\/]{1,2}[Uu]sers[\\/]{1,2}${USER}(?: ${USER}(?=[\\/]))?`,
  String.raw`(?<![\w.~\]-])/root(?=/)`,
];

const LOCAL_PART = String.raw`[\p{sc=Latin}\d_.%+-]`;

/** `git@host` is a remote, and `logo@2x.png` a picture. */
const EMAIL =
  String.raw`(?<!${LOCAL_PART})(?!git@)${LOCAL_PART}{1,64}@(?!\dx\.)` +
  String.raw`(?:[\p{sc=Latin}\d-]{1,63}\.){1,8}[a-z]{2,24}`;

function compile(kind: PersonalKind, sources: string[], flags: string): [PersonalKind, RegExp][] {
  return sources.map((source) => [kind, new RegExp(source, flags)]);
}

/** Text that is personal by its shape, whoever the owner is. Every repeat in them is bounded. */
export const PATTERNS: readonly [PersonalKind, RegExp][] = [
  ...compile('email', [EMAIL], 'giu'),
  ...compile('home', HOMES, 'gu'),
  ...compile('address', ADDRESSES, 'gi'),
  ...compile('phone', PHONES, 'gi'),
];
