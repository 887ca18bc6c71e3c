// The switches, menus and sliders that the panels share.
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Figure } from 'vxgraph/plot';
import type { Span } from './examples.js';

interface ChoiceProps<T> {
  readonly label: string;
  readonly options: readonly (readonly [value: T, words: string])[];
  readonly value: T;
  onChange(value: T): void;
}

/** A row of buttons, of which one is pressed. */
export function Switch<T>({ label, options, value, onChange }: ChoiceProps<T>): JSX.Element {
  return (
    <fieldset class="switch" aria-label={label}>
      {options.map(([option, words]) => (
        <button key={words} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {words}
        </button>
      ))}
    </fieldset>
  );
}

export function Menu<T>({ label, options, value, onChange }: ChoiceProps<T>): JSX.Element {
  return (
    <select
      aria-label={label}
      value={options.findIndex(([option]) => option === value)}
      onChange={({ currentTarget }) => onChange(options[currentTarget.selectedIndex][0])}
    >
      {options.map(([, words], index) => (
        <option key={words} value={index}>
          {words}
        </option>
      ))}
    </select>
  );
}

interface SliderProps {
  readonly label: string;
  readonly value: number;
  readonly span: Span;
  onChange(value: number): void;
}

/** A slider, and a box for any value beyond its ends. Its span stays as it first was, so that it holds still under the pointer. */
export function Slider({ label, value, span, onChange }: SliderProps): JSX.Element {
  const [[min, max, step]] = useState(span);
  const change = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    if (Number.isFinite(currentTarget.valueAsNumber)) onChange(currentTarget.valueAsNumber);
  };
  return (
    <span class="slider">
      <input type="range" aria-label={label} min={min} max={max} step={step} value={value} onInput={change} />
      <input
        type="number"
        aria-label={`${label} as a number`}
        step={step}
        value={Number.isInteger(value) ? value : Number(value.toPrecision(4))}
        onChange={change}
      />
    </span>
  );
}

export function FigureCanvas({ figure, label }: { figure: Figure; label: string }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    if (canvas.current) figure.draw(canvas.current);
  }, [figure]);
  return <canvas ref={canvas} role="img" aria-label={label} />;
}
