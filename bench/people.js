// The organisation with what a list shows of a person: names, an email address and, for some, an end date.
import { Organisation, randomFrom } from './organisation.js';

const SYLLABLES =
  'an be ca dö el fi go hü is jo ka lé mi no øs pa ri sa tu ve wa yo ze mar ber son lin der ten rov'.split(' ');

/** As a keyboard without them has it. */
export const withoutAccents = (text) =>
  text.toLowerCase().replace(/[öüéø]/g, (letter) => 'oueo'['öüéø'.indexOf(letter)]);

export class People extends Organisation {
  /** There are 900 first names and 27,000 last names, and one user in twenty has neither, nor an email address. */
  user(number) {
    const user = super.user(number);
    const random = randomFrom(Math.imul(number + 1, 0x27d4eb2f));
    if (random.chance(0.1)) user.endDate = new Date(Date.UTC(2090, 0, random.below(1000))).toISOString();
    if (random.chance(0.05)) return user;
    const word = (length) => Array.from({ length }, () => random.pick(SYLLABLES)).join('');
    const [firstName, lastName] = [word(2), word(3)].map((name) => name[0].toUpperCase() + name.slice(1));
    return { ...user, firstName, lastName, email: `${withoutAccents(`${firstName}.${lastName}`)}@example.com` };
  }
}
