import { createTheme, type CSSVariablesResolver } from '@mantine/core';

/** The accent is the login page's. Green means allowed, red denied, and yellow needs attention. */
export const theme = createTheme({
  primaryColor: 'blue',
  primaryShade: 7,
  colors: {
    blue: [
      '#eef3fd',
      '#dbe6fa',
      '#b7cdf7',
      '#8ab2ff',
      '#8ab2ff',
      '#4d82e4',
      '#2f68d6',
      '#1f56c4',
      '#1948a5',
      '#143a86',
    ],
  },
  fontFamily: 'system-ui, sans-serif',
  headings: { sizes: { h1: { fontSize: '1.6rem' }, h2: { fontSize: '1.15rem' }, h3: { fontSize: '1rem' } } },
  defaultRadius: 'md',
  respectReducedMotion: true,
  components: {
    Badge: { defaultProps: { variant: 'light', tt: 'none', fw: 600 } },
    Modal: {
      defaultProps: { closeButtonProps: { 'aria-label': 'Close' } },
      styles: { title: { fontWeight: 600, minWidth: 0 } },
    },
    Anchor: { defaultProps: { inherit: true } },
  },
});

const colorsOf = (color: string, text: string, tint: string, filled: string) => ({
  [`--mantine-color-${color}-text`]: text,
  [`--mantine-color-${color}-light`]: tint,
  [`--mantine-color-${color}-light-color`]: text,
  [`--mantine-color-${color}-outline`]: text,
  [`--mantine-color-${color}-filled`]: filled,
});

/** Mantine's own colours have too little contrast for WCAG AA. */
export const colorVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    '--mantine-color-dimmed': '#525e6e',
    '--mantine-color-placeholder': '#687484',
    '--mantine-color-error': '#a11d21',
    '--console-page': '#f5f7fa',
    ...colorsOf('red', '#a11d21', '#fdf0f0', '#b92328'),
    ...colorsOf('green', '#14612e', '#e6f6ea', '#1a7338'),
    ...colorsOf('yellow', '#7a4b00', '#fff4d6', '#8a5600'),
  },
  dark: {
    '--mantine-color-dimmed': '#a6b1c0',
    '--mantine-color-placeholder': '#9aa5b4',
    '--mantine-color-error': '#ffb1b1',
    '--console-page': '#191919',
    ...colorsOf('red', '#ffb1b1', '#3a1f23', '#b92328'),
    ...colorsOf('green', '#9be3b0', '#16301f', '#1a7338'),
    ...colorsOf('yellow', '#ffd98a', '#362a10', '#8a5600'),
  },
});
