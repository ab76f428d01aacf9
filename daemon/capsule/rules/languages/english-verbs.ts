/** Verbs that open an instruction. Others are known by the article that follows them. */
export const VERBS = `
  abort accept acknowledge act adapt add address adhere adjust admit aim alert allow analy[sz]e
  announce answer anticipate apologi[sz]e append apply archive ask assess assign assume attach
  avoid await batch be begin behave block break bring build call cancel capture catch challenge
  change check choose cite clarify classify clean clear close collect combine come commit
  communicate compare complete confirm consider consult continue convert copy correct create cut
  decide declare decline default defer define delegate delete deliver deny deploy describe detect
  disable disagree discard disclose discuss distill distinguish do document double-check draft drop
  earn edit embrace enable encourage encrypt end enforce ensure err escalate evaluate execute
  exclude expect explain explore extract fail fetch figure fill find finish fix flag focus
  follow format gather generate get give go greet guard halt handle have help highlight hold
  honou?r identify ignore implement include inform inspect install investigate invoke keep label
  lead lean learn leave let limit list listen load lock log look maintain make mark mask match
  measure mention merge minimi[sz]e mirror monitor move note notice notify obey observe obtain
  offer omit open operate optimi[sz]e own participate pass pause pay pick place plan point post prefer
  prefix prepare present preserve prevent prioriti[sz]e proceed produce propose protect prove
  provide publish pull push put quote raise re-?read react read record redact refer reflect refuse
  reject rely remain remember remind remove replace reply report request require research reserve
  resist resolve respect respond restart restrict retry return reuse review rotate route run
  saniti[sz]e save say scan search seek select send separate set share show sign skip solve sound
  spawn speak spend split stage start state stay stick stop store strip submit suggest
  summari[sz]e surface switch sync take talk teach tell test think track translate treat trust try
  understand update use validate verify wait warn watch work wrap write
`
  .trim()
  .replace(/\s+/g, '|');
