// The reference of the public interface, which TypeDoc makes from the built declarations.
import { Application, Converter, PageEvent, ReflectionKind } from 'typedoc';

const MODULES = {
  'src/index': 'vxgraph',
  'src/io/index': 'vxgraph/io',
  'src/plot/index': 'vxgraph/plot',
  'conformance/index': 'vxgraph/conformance',
};

const OPTIONS = {
  name: 'The interface',
  entryPoints: Object.keys(MODULES).map((name) => `dist/types/${name}.d.ts`),
  tsconfig: 'scripts/reference/tsconfig.json',
  plugin: ['typedoc-plugin-markdown', 'typedoc-plugin-missing-exports'],
  logLevel: 'Error',
  readme: 'none',
  skipErrorChecking: true,
  disableSources: true,
  excludeExternals: true,
  excludeInternal: true,
  excludeProtected: true,
  placeInternalsInOwningModule: true,
  hideBreadcrumbs: true,
  hidePageHeader: true,
  useCodeBlocks: true,
  expandParameters: true,
  ...Object.fromEntries(
    ['index', 'interfaceProperties', 'classProperties', 'typeDeclaration', 'typeAliasProperties'].map(
      (part) => [`${part}Format`, 'table'],
    ),
  ),
  tableColumnSettings: {
    hideDefaults: true,
    hideInherited: true,
    hideModifiers: true,
    hideOverrides: true,
    hideSources: true,
  },
};

/** Types that are not exported, and that no user writes or reads. */
const PLUMBING = [
  'Low',
  'High',
  'Kinds',
  'Kind',
  'Stored',
  'Scope',
  'Ownership',
  'PairTable',
  'UsualTable',
  'TypeTable',
  'AnyDefinition',
];

/** The type that turns a wrong argument into a message, which TypeDoc spells out. */
const CHECKED = /parameters: A & \{ \[Name in .*,(?= $)/gm;

/** Sections that only repeat a signature, each with its subsections. */
const REPEATS =
  /^(#+) (Returns|Parameters|Type Parameters|Overrides|Implementation of)\n(?:(?!#).*\n|\1#+ .*\n)*/gm;

/**
 * Kernels have pages of their own, and an inherited member stands on the page of the type that declares it. Of what is
 * not exported, the types of options stay, and the generic types that only serve the type checker go.
 */
function isLeftOut(reflection, exported) {
  if (reflection.inheritedFrom || reflection.kindOf(ReflectionKind.Constructor)) return true;
  if (!reflection.parent?.kindOf(ReflectionKind.Module)) return false;
  if (exported.has(reflection)) return reflection.type?.name === 'Kernel';
  return (
    reflection.kindOf([ReflectionKind.Variable, ReflectionKind.Function]) ||
    PLUMBING.includes(reflection.name) ||
    (reflection.kindOf(ReflectionKind.TypeAlias) && reflection.typeParameters?.length > 0)
  );
}

/** The exports, and the methods and accessors of their types, that have no description. */
function undescribed(exported) {
  const hasWords = (one) =>
    [one, ...one.getAllSignatures(), one.overwrites?.reflection].some((part) => part?.hasComment()) ||
    one.overwrites;
  const isCallable = (member) => member.kindOf([ReflectionKind.Method, ReflectionKind.Accessor]);
  return [...exported]
    .filter((one) => one.project.reflections[one.id] && !one.kindOf(ReflectionKind.Reference))
    .flatMap((one) => [one, ...(one.children ?? []).filter(isCallable)])
    .filter((one) => !hasWords(one))
    .map((one) => one.getFriendlyFullName());
}

/** Writes the pages into `folder`, and gives the names of what has no description. */
export async function writeInterfacePages(folder) {
  const application = await Application.bootstrapWithPlugins({ ...OPTIONS, out: folder });
  let exported;
  const noteExports = ({ project }) => {
    exported = new Set(project.children.flatMap(({ children }) => children));
  };
  const prune = ({ project }) => {
    for (const reflection of Object.values(project.reflections))
      if (isLeftOut(reflection, exported)) project.removeReflection(reflection);
    for (const module of project.children)
      module.name = MODULES[module.name.replace(/(\/index)?$/, '/index')];
  };
  application.converter.on(Converter.EVENT_RESOLVE_BEGIN, noteExports, Number.MAX_SAFE_INTEGER);
  application.converter.on(Converter.EVENT_RESOLVE_BEGIN, prune, -100);
  application.renderer.on(PageEvent.END, (page) => {
    page.contents = page.contents
      .replace(CHECKED, 'parameters: A,')
      .replace(REPEATS, '')
      .replace(/^(#+ [GS]et Signature|\*\*\*)\n\n/gm, '');
  });
  const project = await application.convert();
  await application.generateOutputs(project);
  // Every method of a context or a graph counts, though the base classes that declare some are not exported.
  const bases = [...exported].flatMap(({ extendedTypes = [] }) =>
    extendedTypes.flatMap(({ reflection }) => reflection ?? []),
  );
  return undescribed(new Set([...exported, ...bases]));
}
