import {
  ActionIcon,
  Anchor,
  AppShell,
  Burger,
  Button,
  Group,
  NavLink,
  ScrollArea,
  Text,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconMoon, IconSun } from '@tabler/icons-react';
import { Fragment, useRef } from 'react';
import { Link, NavLink as RouterLink, Outlet, ScrollRestoration } from 'react-router';
import { SearchBox } from '../search/SearchBox.js';
import { AccountMenu } from '../session/AccountMenu.js';
import { useIdentity } from '../session/identity.js';
import logo from './logo.svg';
import { Notices } from './Notices.js';
import { SECTIONS, VIEWS } from './view.js';

export function Shell() {
  const [isOpen, navigation] = useDisclosure();
  const { toggleColorScheme } = useMantineColorScheme();
  const isDark = useComputedColorScheme() === 'dark';
  const main = useRef<HTMLElement>(null);

  return (
    <AppShell
      header={{ height: 56 }}
      navbar={{ width: 230, breakpoint: 'md', collapsed: { mobile: !isOpen } }}
      padding="md"
      transitionDuration={0}
    >
      <AppShell.Header>
        <Group h="100%" px="md" gap="sm" wrap="nowrap">
          <Button className="skip-link" onClick={() => main.current?.focus()}>
            Skip to the content
          </Button>
          <Burger opened={isOpen} onClick={navigation.toggle} hiddenFrom="md" size="sm" aria-label="Navigation" />
          <Anchor
            component={Link}
            to="/"
            c="inherit"
            underline="never"
            aria-label="Gatehouse"
            w={{ md: 218 }}
            style={{ flexShrink: 0 }}
          >
            <Group gap="xs" wrap="nowrap">
              <img src={logo} alt="" width={28} height={28} />
              <Text fw={700} visibleFrom="xs">
                Gatehouse
              </Text>
            </Group>
          </Anchor>
          <SearchBox />
          <ActionIcon
            ml="auto"
            variant="default"
            size="lg"
            onClick={toggleColorScheme}
            aria-label={isDark ? 'Light mode' : 'Dark mode'}
          >
            {isDark ? <IconSun size={18} /> : <IconMoon size={18} />}
          </ActionIcon>
          <AccountMenu />
        </Group>
      </AppShell.Header>
      <AppShell.Navbar aria-label="Main" className={isOpen ? undefined : 'closed-on-phones'}>
        <ScrollArea p="xs">
          <Navigation onNavigate={navigation.close} />
        </ScrollArea>
      </AppShell.Navbar>
      <AppShell.Main ref={main} tabIndex={-1}>
        <Outlet />
      </AppShell.Main>
      <Notices />
      <ScrollRestoration getKey={({ pathname }) => pathname} />
    </AppShell>
  );
}

function Navigation({ onNavigate }: { onNavigate: () => void }) {
  const identity = useIdentity();
  const links = VIEWS.flatMap(({ path, link, isFor }) =>
    link && (isFor?.(identity) ?? true) && (link.isFor?.(identity) ?? true) ? { ...link, path } : [],
  );
  return SECTIONS.map((section) => {
    const listed = links.filter((link) => link.section === section).sort((a, b) => a.position - b.position);
    return (
      <Fragment key={section}>
        {section && listed.length > 0 && (
          <Text size="xs" fw={600} c="dimmed" px="sm" pt="sm" pb={2}>
            {section}
          </Text>
        )}
        {listed.map(({ path, label, icon: Icon }) => (
          <NavLink
            key={path}
            component={RouterLink}
            to={`/${path}`}
            label={label}
            leftSection={<Icon size={18} />}
            onClick={onNavigate}
            py={4}
            bdrs="md"
          />
        ))}
      </Fragment>
    );
  });
}
