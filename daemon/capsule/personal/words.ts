function setOf(words: string): ReadonlySet<string> {
  return new Set(words.split(/\s+/));
}

/** What a template, a form of address or the start of a sentence leaves where a name would be. */
const NOBODY = setOf(`a an the my your our their his her i you he she they we it me this that these
  not no none nobody someone unknown unset tbd todo n/a na optional yet name names user users human
  owner boss sir madam master chief friend bro admin agent assistant ai bot learn fill update add
  prefers likes wants works lives uses always never be keep ask use do if when what who about
  profile context preferences notes timezone pronouns basic personal information self freelance
  freelancer independent remote home work here there everything nothing new mr mrs ms dr prof
  user.md trust communication relationship tone style everyone people
  engineering product design sales marketing finance operations
  de da del van von der bin al of and 用户 老板 主人 未知 待定`);

/** Names that are everyday English words too. */
const EVERYDAY = setOf(`will mark bill may june april august nick rob pat sue art grace hope joy
  faith rose frank max grant jack ray dawn chase drew don gene guy dean miles page rich sky summer
  brown white black green gray grey young long king wood stone hill field park price cook baker hunter
  bell best day love lane reed case low so do an he can ben min sun song apple meta square block
  target shell slack zoom box stripe notion`);

/** Nobody by themselves, but they open names such as "Al Varnish" and "The Tinsel Group". */
const NAME_OPENER = /^(Al|An|Ai|De|Do|He|Van|New|Home|The) (?=\p{Lu})/u;

export function isNobody(term: string): boolean {
  const [first = ''] = term.replace(NAME_OPENER, '').toLowerCase().split(' ');
  return term.length < 2 || NOBODY.has(first);
}

export function isEverydayWord(term: string): boolean {
  return EVERYDAY.has(term.toLowerCase());
}
