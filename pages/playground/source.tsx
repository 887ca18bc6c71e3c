// Chooses the input image: a sample, a file or the camera.
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { PHOTOS } from './examples.js';
import { messageOf, type Request } from './runner.js';

export interface Source {
  /** A sample's file, or `'own'` or `'camera'`. */
  readonly name: string;
  readonly media: Request['source'];
}

export interface Sources {
  readonly current: Source | undefined;
  /** Why the last choice could not be had. */
  readonly problem: string | undefined;
  choose(choice: string | File): void;
}

export async function download(file: string): Promise<Response> {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`The site has no ${file}.`);
  return response;
}

async function openCamera(): Promise<HTMLVideoElement> {
  if (!navigator.mediaDevices) throw new Error('A page needs HTTPS or localhost to use the camera.');
  const srcObject = await navigator.mediaDevices
    .getUserMedia({ video: { width: 640, height: 480 } })
    .catch((error) => {
      throw new Error(`The camera could not be opened: ${messageOf(error)}`);
    });
  const video = Object.assign(document.createElement('video'), { srcObject, muted: true, playsInline: true });
  await video.play();
  return video;
}

async function open(choice: string | File): Promise<Source> {
  if (choice instanceof File) return { name: 'own', media: choice };
  return {
    name: choice,
    media: choice === 'camera' ? await openCamera() : await (await download(choice)).blob(),
  };
}

function close(source: Source | undefined): void {
  if (source?.media instanceof HTMLVideoElement)
    for (const track of (source.media.srcObject as MediaStream).getTracks()) track.stop();
}

/** The image that the graph is given. The camera is on only while it is that. */
export function useSources(): Sources {
  const [current, setCurrent] = useState<Source>();
  const [problem, setProblem] = useState<string>();
  const latest = useRef(0);
  useEffect(() => () => close(current), [current]);
  const choose = (choice: string | File): void => {
    const turn = ++latest.current;
    setProblem(undefined);
    open(choice).then(
      (source) => (turn === latest.current ? setCurrent(source) : close(source)),
      (error) => setProblem(messageOf(error)),
    );
  };
  return { current, problem, choose };
}

export function SourceBar({ sources: { current, choose } }: { sources: Sources }): JSX.Element {
  const picker = useRef<HTMLInputElement>(null);
  const pick = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    if (currentTarget.files?.[0]) choose(currentTarget.files[0]);
    currentTarget.value = '';
  };
  return (
    <fieldset class="sources" aria-label="Input image">
      {PHOTOS.map((photo) => (
        <button
          key={photo}
          type="button"
          class="thumbnail"
          aria-pressed={current?.name === photo}
          onClick={() => choose(photo)}
        >
          <img src={photo} alt={photo} title={photo} />
        </button>
      ))}
      <button
        type="button"
        title="Or drop an image on the page"
        aria-pressed={current?.name === 'own'}
        onClick={() => picker.current?.click()}
      >
        Open…
      </button>
      <input ref={picker} type="file" accept="image/*,.pgm,.ppm" hidden onChange={pick} />
      <button
        type="button"
        aria-pressed={current?.name === 'camera'}
        onClick={() => choose(current?.name === 'camera' ? PHOTOS[0] : 'camera')}
      >
        Camera
      </button>
    </fieldset>
  );
}
