import { Alert, Badge, Code, Group, Loader, Stack, Text, ThemeIcon, Title, VisuallyHidden } from '@mantine/core';
import { useMediaQuery } from '@mantine/hooks';
import { IconBan, IconCheck } from '@tabler/icons-react';
import { Fragment, lazy, Suspense, useMemo } from 'react';
import { Navigate, useNavigate, useSearchParams } from 'react-router';
import { ApiError, refresh, useData } from '../api/client.js';
import { ObjectLink } from '../shared/links.js';
import { ErrorAlert, Loaded, Page, Section } from '../shared/Page.js';
import { EXPLAIN, OUTCOMES, stepsOf, toneOf, type Explanation } from './explanation.js';
import { NO_REQUEST, QUESTION_PARTS, resourceRefOf, useRequestFor, whyPath, type Question } from './question.js';
import { ResourceLink } from './resources.js';
import { WhyForm } from './WhyForm.js';

const DecisionGraph = lazy(() => import('./DecisionGraph.js'));
const LOADING = <Loader size="sm" role="status" aria-label="Loading" />;

export default function WhyPage() {
  const [parameters] = useSearchParams();
  const navigate = useNavigate();
  const asked: Question = useMemo(
    () => Object.fromEntries(QUESTION_PARTS.map((name) => [name, parameters.get(name) || undefined])),
    [parameters],
  );
  const { user, address } = asked;
  const resource = resourceRefOf(asked);
  const resourceId = parameters.get('resource');
  const { data, error, loading } = useData(EXPLAIN, user && resource ? { user, resource, address } : null);
  // The server names these two in its message alone.
  const faulty = /^The (address|method) /.exec(error?.message ?? '')?.[1];
  const ask = (question: Question) => {
    const sorted = Object.fromEntries(QUESTION_PARTS.map((name) => [name, question[name]]));
    if (whyPath(sorted) === whyPath(asked)) refresh();
    else void navigate(whyPath(sorted));
  };
  return (
    <Page title="Why" description="See why a user is allowed or denied, by the policy as it is now.">
      <Section>
        <WhyForm
          asked={asked}
          refused={error && faulty ? new ApiError(error.message, error.code, [faulty]) : undefined}
          onAsk={ask}
        />
      </Section>
      {resourceId && <ToRequest id={resourceId} user={user} />}
      {!faulty && <ErrorAlert error={error} />}
      {/* The previous answer must not pass for this question's. */}
      {loading ? LOADING : data && !error && <Decision explanation={data.explain} asked={asked} />}
      <VisuallyHidden role="status">
        {!loading && data && `${data.explain.allowed ? 'Allowed' : 'Denied'}: ${data.explain.reason}`}
      </VisuallyHidden>
    </Page>
  );
}

function ToRequest({ id, user }: { id: string; user: string | undefined }) {
  const request = useRequestFor(id);
  if (!request.data && !request.loading && !request.error)
    return <Alert>This resource does not exist, or you may not see it.</Alert>;
  return (
    <Loaded from={request}>
      {({ question }) =>
        question ? <Navigate replace to={whyPath({ user, ...question })} /> : <Alert>{NO_REQUEST}</Alert>
      }
    </Loaded>
  );
}

function Decision({ explanation, asked }: { explanation: Explanation; asked: Question }) {
  const { allowed, returnCode, reason, user, resource, path } = explanation;
  const hasRoom = useMediaQuery('(min-width: 48em)', false, { getInitialValueInEffect: false });
  const Icon = allowed ? IconCheck : IconBan;
  const userName = user?.name ?? asked.user ?? '';
  return (
    <Stack>
      <Section>
        <Group wrap="nowrap" align="flex-start">
          <ThemeIcon size="xl" radius="xl" color={toneOf(allowed)}>
            <Icon aria-hidden />
          </ThemeIcon>
          <Stack gap={2} miw={0}>
            <Title order={2}>
              {userName} is {allowed ? 'allowed' : 'denied'}
            </Title>
            <Text>
              {reason}. <Code>{returnCode}</Code>
            </Text>
          </Stack>
        </Group>
        {hasRoom && (
          <Suspense fallback={LOADING}>
            <DecisionGraph explanation={explanation} asked={asked} />
          </Suspense>
        )}
      </Section>
      <Section title="What was weighed">
        {resource && (
          <Text component="div" size="sm">
            {path === null ? 'The request is for the' : `The path ${path} belongs to the`}{' '}
            <ResourceLink resource={resource} />
          </Text>
        )}
        <Stack component="ol" aria-label="What was weighed" gap="sm" m={0} p={0}>
          {stepsOf(explanation).map((step, index) => (
            <Group component="li" key={index} wrap="nowrap" align="flex-start" gap="sm">
              <Badge
                w={96}
                flex="none"
                color={toneOf(step.outcome === 'DECIDED' ? step.allows : undefined)}
                variant={step.outcome === 'DECIDED' ? 'filled' : 'default'}
              >
                {OUTCOMES[step.outcome]}
              </Badge>
              <Text component="div" size="sm" miw={0}>
                <b>{step.title}</b>
                {step.resource && (
                  <>
                    {' on the '}
                    <ResourceLink resource={step.resource} />
                  </>
                )}
                {step.groups.length > 0 && (
                  <Text inherit>
                    <ObjectLink kind="User" object={user} />
                    {step.groups.map((group, depth) => (
                      <Fragment key={group.id}>
                        {depth === 0 ? ' is in ' : ', which is in '}
                        <ObjectLink kind="Group" object={group} />
                      </Fragment>
                    ))}
                    .
                  </Text>
                )}
                <Text inherit c="dimmed">
                  {step.note}
                </Text>
              </Text>
            </Group>
          ))}
        </Stack>
      </Section>
    </Stack>
  );
}
