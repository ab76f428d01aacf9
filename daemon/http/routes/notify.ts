import {
  ChooseDestination,
  Destination,
  DestinationAnswer,
  DestinationList,
} from '../../../schemas/notify.ts';
import {
  addDestination,
  listDestinations,
  removeDestination,
  testDestinations,
} from '../../services/notify/destinations.ts';
import { mailboxesAt } from '../../services/notify/mailbox.ts';
import { OPERATOR, type Route, route } from '../route.ts';

/** A destination can run a command on this machine, so no token reaches these. */
export const NOTIFY_ROUTES: Route[] = [
  route({
    method: 'get',
    path: '/api/operator/destinations',
    summary: 'List the destinations of notifications',
    access: OPERATOR,
    answer: DestinationList,
    run: ({ home }) => listDestinations(home),
  }),
  route({
    method: 'post',
    path: '/api/operator/destinations',
    summary: 'Add a destination',
    access: OPERATOR,
    body: Destination,
    answer: DestinationAnswer,
    creates: true,
    run: ({ home, body }) => addDestination(home, body),
  }),
  route({
    method: 'post',
    path: '/api/operator/destinations/remove',
    summary: 'Remove a destination',
    access: OPERATOR,
    body: ChooseDestination.required(),
    answer: DestinationAnswer,
    run: ({ home, body }) => removeDestination(home, body.destination),
  }),
  route({
    method: 'post',
    path: '/api/operator/destinations/test',
    summary: 'Send a test to one destination, or to all',
    access: OPERATOR,
    body: ChooseDestination,
    answer: DestinationList,
    run: ({ home, caller, body }) =>
      testDestinations(mailboxesAt(home.path, home.config.notify), caller.origin, body.destination),
  }),
];
