import type { Logger } from 'pino';
import { GatehouseError } from '../../model/errors.js';
import { RadiusClient, type Challenge, type RadiusAnswer } from './client.js';
import type { RadiusSettings } from './settings.js';

/** One of the three secrets, with the state of the last result if it had one. */
export interface SecurIdInput {
  passcode?: string;
  nextCode?: string;
  newPin?: string;
  state?: string;
}

type Pause = 'NEXT_CODE_REQUIRED' | 'NEW_PIN_REQUIRED' | 'NEW_PIN_ACCEPTED' | 'NEW_PIN_REJECTED';

export interface SecurIdResult {
  code: 'VALID_USER' | 'SECURID_AUTH_FAILED' | Pause;
  /** Not protected: whoever hands it out must seal it. */
  state?: string;
  /** The server's words to the user. */
  prompt?: string;
}

interface State {
  awaits: 'passcode' | 'nextCode' | 'newPin';
  challenge?: Challenge;
}

/** SecurID's exchanges over RADIUS, where only the wording of a challenge tells what it asks for. */
export class SecurId {
  private readonly client: RadiusClient;

  constructor(
    private readonly settings: RadiusSettings,
    log?: Logger,
  ) {
    this.client = new RadiusClient(settings, log);
  }

  async check(userName: string, input: SecurIdInput): Promise<SecurIdResult> {
    const { awaits, challenge } = stateOf(input);
    const secret = input[awaits] ?? input.passcode;
    if (secret === undefined && (input.nextCode ?? input.newPin) !== undefined) {
      throw new GatehouseError('BAD_ARGS', 'A next code or a new PIN needs the state of the answer that asked for it');
    }
    const answer = await this.client.ask(userName, secret ?? '', challenge);
    if (awaits === 'newPin') return this.afterNewPin(userName, secret ?? '', answer);

    if (answer.kind === 'accept') return { code: 'VALID_USER' };
    if (answer.kind === 'reject') return { code: 'SECURID_AUTH_FAILED' };
    return this.asksForPin(answer)
      ? pause('NEW_PIN_REQUIRED', 'newPin', answer)
      : pause('NEXT_CODE_REQUIRED', 'nextCode', answer);
  }

  /** Setting a PIN logs nobody in: a passcode made with it must follow. */
  private async afterNewPin(userName: string, pin: string, first: RadiusAnswer): Promise<SecurIdResult> {
    const confirms = first.challenge && mentions(first, this.settings.confirmPinPrompts);
    const answer = confirms ? await this.client.ask(userName, pin, first.challenge) : first;
    if (answer.kind === 'reject') return { code: 'NEW_PIN_REJECTED', prompt: promptOf(answer) };
    return answer.kind === 'accept' || mentions(answer, this.settings.pinAcceptedPrompts)
      ? pause('NEW_PIN_ACCEPTED', 'passcode', answer)
      : pause('NEW_PIN_REJECTED', 'newPin', answer);
  }

  private asksForPin(answer: RadiusAnswer): boolean {
    return mentions(answer, this.settings.newPinPrompts) && !mentions(answer, this.settings.pinAcceptedPrompts);
  }
}

/** A passcode may stand for the next code. Where a PIN is awaited it starts anew, lest it become the PIN. */
function stateOf({ state, newPin }: SecurIdInput): State {
  const known = state ? (JSON.parse(state) as State) : undefined;
  return known && (known.awaits !== 'newPin' || newPin !== undefined) ? known : { awaits: 'passcode' };
}

function pause(code: Pause, awaits: State['awaits'], answer: RadiusAnswer): SecurIdResult {
  const state: State = { awaits, challenge: answer.challenge };
  return { code, state: JSON.stringify(state), prompt: promptOf(answer) };
}

/** On one line, and without the characters that XML cannot carry. */
function promptOf({ message }: RadiusAnswer): string | undefined {
  return message.replace(/[\s\p{Cc}\uFFFE\uFFFF]+/gu, ' ').trim() || undefined;
}

function mentions(answer: RadiusAnswer, phrases: readonly string[]): boolean {
  const prompt = promptOf(answer)?.toLowerCase() ?? '';
  return phrases.some((phrase) => prompt.includes(phrase.toLowerCase()));
}
