//! From module definitions to a netlist, with one module for each choice of parameters in use.

use rustc_hash::{FxHashMap, FxHashSet};

use super::MAX_NESTING;
use super::expression::Value;
use super::instance::{Signature, no_such};
use super::primitive::primitive;
use super::scope::Scope;
use super::switches::add_storage;
use super::syntax::{self, Definition, Item, Name};
use crate::error::{Fault, Result};
use crate::netlist::{MAX_SIZE, Module, Netlist, no_such_top, too_large};
use crate::{StandardCells, cells};

/// The most copies of modules that differ only in their parameters.
const MAX_VARIANTS: usize = 1 << 16;

pub fn lower(definitions: &[Definition], top: Option<&str>, library: &StandardCells) -> Result<Netlist> {
    let (by_name, variants, modules, signatures, unfinished) = Default::default();
    let mut lowering = Lowering { library, definitions: by_name, variants, modules, signatures, unfinished };
    for definition in definitions {
        let Name { text, at } = definition.name;
        if let Some(first) = lowering.definitions.insert(text, definition) {
            return Err(
                Fault::at(at, format!("module `{text}` is defined twice")).see("the first", first.name.at)
            );
        }
    }
    let top = match top {
        Some(name) => *(lowering.definitions.get(name))
            .ok_or_else(|| no_such_top(name, definitions.iter().map(|definition| definition.name.text)))?,
        None => find_top(definitions, library)?,
    };
    let top = lowering.variant(top.name, vec![None; top.parameters.len()], 0, &mut 0)?;
    let (mut work, mut size) = (0, 0);
    while let Some(Unfinished { index, definition, mut scope, depth }) = lowering.unfinished.pop() {
        scope.work = work;
        lowering.body(&mut scope, &definition.items, depth)?;
        add_storage(&mut scope.module, &scope.switches)?;
        (work, size) = (scope.work, size + scope.module.size());
        if size > MAX_SIZE {
            return Err(too_large(definition.name.at));
        }
        lowering.modules[index] = scope.module;
    }
    Ok(Netlist { modules: lowering.modules, top })
}

/// The one module that no other instantiates, leaving out the file's own copies of library cells.
fn find_top<'d, 'a>(
    definitions: &'d [Definition<'a>],
    library: &StandardCells,
) -> Result<&'d Definition<'a>> {
    let mut instantiated = FxHashSet::default();
    let own = || definitions.iter().filter(|definition| !library.has(definition.name.text));
    for definition in own() {
        definition.fault.clone().map_or(Ok(()), Err)?;
        for item in &definition.items {
            if let Item::Instance(instance) = item {
                instantiated.insert(instance.module.text);
            }
        }
    }
    let roots: Vec<_> = own().filter(|definition| !instantiated.contains(definition.name.text)).collect();
    match roots[..] {
        [only] => Ok(only),
        // Without a root some module contains itself, which elaboration reports.
        [] => definitions.first().ok_or_else(|| Fault::anywhere("the file defines no module")),
        [_, second, ..] => {
            let names: Vec<&str> = roots.iter().map(|root| root.name.text).collect();
            let cause =
                format!("several modules could be the top; choose one with --top: {}", names.join(", "));
            Err(Fault::at(second.name.at, cause))
        }
    }
}

/// A module whose ports are known, but whose body is still to be lowered.
struct Unfinished<'d, 'a> {
    index: usize,
    definition: &'d Definition<'a>,
    scope: Scope<'a>,
    depth: usize,
}

struct Lowering<'d, 'a> {
    library: &'d StandardCells,
    definitions: FxHashMap<&'a str, &'d Definition<'a>>,
    variants: FxHashMap<(&'a str, Vec<Option<Value>>), usize>,
    modules: Vec<Module>,
    signatures: Vec<Signature<'a>>,
    unfinished: Vec<Unfinished<'d, 'a>>,
}

impl<'a> Lowering<'_, 'a> {
    /// The index of the module for `name` with these parameters.
    fn variant(
        &mut self,
        name: Name<'a>,
        overrides: Vec<Option<Value>>,
        depth: usize,
        work: &mut usize,
    ) -> Result<usize> {
        let (key, index) = ((name.text, overrides), self.modules.len());
        if let Some(&known) = self.variants.get(&key) {
            return Ok(known);
        } else if depth > MAX_NESTING {
            return Err(Fault::at(name.at, format!("modules are nested more than {MAX_NESTING} deep")));
        } else if index > self.definitions.len() + MAX_VARIANTS {
            let cause = format!("the design exceeds the limit of {MAX_VARIANTS} choices of parameters");
            return Err(Fault::at(name.at, cause));
        }
        let definition = self.definitions.get(name.text).copied();
        let standard = if depth > 0 { cells::of_library(self.library, name.text, name.at)? } else { None };
        if let (None, Some(definition)) = (&standard, definition) {
            definition.fault.clone().map_or(Ok(()), Err)?;
            let mut scope = Scope::new(definition, &key.1, *work)?;
            let ports = scope.declare_ports(definition)?;
            *work = scope.work;
            self.signatures.push(Signature::new(&scope.module, ports));
            self.modules.push(Module::default());
            self.unfinished.push(Unfinished { index, definition, scope, depth });
        } else {
            let unknown = || {
                let (kind, hint) = (name.text, cells::hint(self.library, name.text));
                Fault::at(name.at, format!("unknown module `{kind}`: the file does not define it{hint}"))
            };
            let is_standard = standard.is_some();
            let cell = standard.or_else(|| cells::built_in(name.text, name.at)).ok_or_else(unknown)?;
            self.signatures.push(Signature::of_cell(&cell, is_standard, definition));
            self.modules.push(cell.module);
        }
        self.variants.insert(key, index);
        Ok(index)
    }

    fn body(&mut self, scope: &mut Scope<'a>, items: &[Item<'a>], depth: usize) -> Result<()> {
        // Each item declares its nets as it comes, while they are in the cache. Only a name that is read
        // before the item that implies it takes a look ahead.
        for (position, item) in items.iter().enumerate() {
            declare_implicit(scope, item);
            scope.missed_a_name = false;
            let lowered = self.item(scope, item, depth);
            if scope.missed_a_name {
                items[position..].iter().for_each(|later| declare_implicit(scope, later));
                self.item(scope, item, depth)?;
            } else {
                lowered?;
            }
        }
        Ok(())
    }

    /// Every name is looked up before any net is driven, so an item that misses one can be tried again.
    fn item(&mut self, scope: &mut Scope<'a>, item: &Item<'a>, depth: usize) -> Result<()> {
        match item {
            Item::Assign { target, value } => {
                let targets = scope.target(target)?;
                let values = scope.assigned(value, targets.len())?;
                scope.assign(&targets, &values, target.at)
            }
            Item::Primitive { gate, array, terminals } => primitive(scope, *gate, array, terminals),
            Item::Instance(instance) => self.instance(scope, instance, depth),
            Item::Block(block) => scope.block(block),
        }
    }

    /// An entry for each parameter of the instantiated module.
    fn overrides(
        &self,
        scope: &mut Scope<'a>,
        instance: &syntax::Instance<'a>,
    ) -> Result<Vec<Option<Value>>> {
        let kind = instance.module.text;
        let own = self.definitions.get(kind).filter(|_| !self.library.has(kind));
        let Some(definition) = own else { return Ok(Vec::new()) };
        definition.fault.clone().map_or(Ok(()), Err)?;
        scope.spend(definition.parameters.len() * (instance.parameters.len() + 1), instance.module.at)?;
        let mut overrides = vec![None; definition.parameters.len()];
        for (position, argument) in instance.parameters.iter().enumerate() {
            let mut open = definition.parameters.iter().enumerate().filter(|(_, parameter)| !parameter.local);
            let found = match argument.name {
                Some(name) => open.find(|(_, parameter)| parameter.name.text == name),
                None => open.nth(position),
            };
            let (index, _) = found.ok_or_else(|| no_such("parameter", instance, argument, position))?;
            overrides[index] = argument.value.as_ref().map(|value| scope.value(value)).transpose()?;
            if overrides[index].iter().flat_map(|value| &value.bits).any(|bit| !bit.is_constant()) {
                return Err(Fault::at(argument.at, "a parameter must be a constant"));
            }
        }
        Ok(overrides)
    }

    fn instance(
        &mut self,
        scope: &mut Scope<'a>,
        instance: &syntax::Instance<'a>,
        depth: usize,
    ) -> Result<()> {
        if self.is_filler(instance) {
            return Ok(());
        }
        let overrides = self.overrides(scope, instance)?;
        let module = self.variant(instance.module, overrides, depth + 1, &mut scope.work)?;
        self.signatures[module].connect(scope, instance, module, self.library)
    }

    /// Libraries often leave out their fillers and taps, which connect only to the supplies.
    fn is_filler(&self, instance: &syntax::Instance) -> bool {
        let is_supply = |pin: &syntax::Argument| pin.name.is_some_and(|name| self.library.is_supply(name));
        !self.library.files().is_empty()
            && !self.definitions.contains_key(instance.module.text)
            && instance.wildcard.is_none()
            && instance.connections.iter().all(is_supply)
    }
}

fn declare_implicit<'a>(scope: &mut Scope<'a>, item: &Item<'a>) {
    let declare = |connection| scope.declare_implicit(connection);
    match item {
        Item::Assign { target, .. } => [target].into_iter().for_each(declare),
        Item::Primitive { terminals, .. } => terminals.iter().for_each(declare),
        Item::Instance(instance) => instance.connections.iter().flat_map(|pin| &pin.value).for_each(declare),
        Item::Block(_) => {}
    }
}
