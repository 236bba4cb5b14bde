//! Making a routine's locals, and ending their lives.

use parfix_domains::{
    Age, Change, Contents, Fill, Object, ObjectId, Pointer, SiteMask, Size, Value,
};
use parfix_facts::{Facts, RoutineId, SiteId};

use crate::state::{DIES, Entry, Memory, Reached, Renamings, Return, entry_relations, memory};

/// The state at the start of a routine.
pub(super) fn enter(facts: &Facts, routine: RoutineId, entry: &Entry) -> Reached {
    let (body, locals) = (facts.body(routine), facts.routines[routine].locals.clone());
    let mut objects = entry.objects.clone();
    let slots = body.slots.iter().map(|slot| {
        let contents = Contents::filled(Fill::GARBAGE, facts.big_endian());
        (!slot.dynamic).then(|| Object::new(Size::exact(slot.shape.bytes), contents))
    });
    for (object, site) in slots.chain([entry.varargs.as_deref().cloned()]).zip(locals) {
        if let Some(object) = object.filter(|_| facts.site(site).fixed.is_none()) {
            objects.insert(ObjectId::new(site, Age::Recent), object);
        }
    }
    let value = |var: &_| match body.parameters.iter().position(|parameter| parameter == var) {
        Some(position) => entry.arguments[position],
        None => Value::garbage(facts.bits(body.type_of(*var))),
    };
    let values = facts.cfg(routine).blocks[0].live.iter().map(value).collect();
    let relations = entry
        .relations
        .as_ref()
        .map(|given| entry_relations(body, &facts.cfg(routine).blocks[0].live, given));
    Reached::new(values, Memory { objects, threads: entry.threads, ..Memory::default() }, relations)
}

/// Ends the lives of a routine's locals. In a recursion, the old ones belong to outer calls.
pub(super) fn leave(facts: &Facts, routine: RoutineId, returned: Return) -> Return {
    let locals = facts.routines[routine].locals.clone();
    let ages: &[Age] =
        if facts.groups.is_recursive(routine) { &[Age::Recent] } else { &[Age::Recent, Age::Old] };
    bury(facts, locals, ages, returned)
}

/// Drops the blocks that the routine allocated and left uninitialised, where nothing points to them:
/// it gave up, or the allocation failed. Joined with those of other paths, they would make every
/// block of their site look uninitialised.
pub(super) fn drop_unused_blocks(
    facts: &Facts,
    routine: RoutineId,
    entry: &Entry,
    returned: &mut Return,
) {
    let Return { results, memory, .. } = returned;
    let patch = entry.objects.patch_to(&memory.objects);
    let added = patch.steps().map(|step| step.0).filter(|&id| entry.objects.get(id).is_none());
    let has_garbage = |object: &Object| object.contents().has_garbage(0..object.size.hi);
    let is_block =
        |id: ObjectId| id.age() == Age::Recent && facts.effects.heap.contains(id.site() as usize);
    let mut unused: Vec<ObjectId> = added.chain(memory.renamings.gone()).collect();
    unused.retain(|&id| is_block(id) && memory.objects.get(id).is_some_and(has_garbage));
    if unused.is_empty() {
        return;
    }
    let keep = |unused: &mut Vec<ObjectId>, pointer: &Pointer| {
        unused.retain(|id| !pointer.targets.as_slice().contains(id))
    };
    results.iter().for_each(|result| keep(&mut unused, &result.to_pointer()));
    let is_local = |id: ObjectId| {
        id.age() == Age::Recent && facts.routines[routine].locals.contains(&id.site())
    };
    let sites = unused.iter().copied().map(SiteMask::of).collect();
    memory.objects.change_holders(&facts.effects.holders, sites, |id, object| {
        if !is_local(id) && !unused.is_empty() {
            object.contents().pointers().for_each(|pointer| keep(&mut unused, pointer));
        }
        Change::Keep
    });
    unused.into_iter().for_each(|id| memory.objects.remove(id));
}

/// Ends the lives of the frames of a recursion, when its outermost call returns.
pub(super) fn leave_cycle(facts: &Facts, routine: RoutineId, returned: Return) -> Return {
    let members = facts.groups.members(facts.groups.of(routine)).iter();
    bury(
        facts,
        members.flat_map(|&member| facts.routines[member].locals.clone()),
        &[Age::Old],
        returned,
    )
}

fn bury(
    facts: &Facts,
    sites: impl Iterator<Item = SiteId>,
    ages: &[Age],
    mut returned: Return,
) -> Return {
    let mut outliving = Vec::new();
    for id in sites.flat_map(|site| ages.iter().map(move |&age| ObjectId::new(site, age))) {
        returned.memory.objects.remove(id);
        if facts.site(id.site()).outlives {
            outliving.push((id, DIES));
        }
    }
    let deaths: Renamings = outliving.into_iter().collect();
    memory::rename(facts, &mut returned.memory.objects, &deaths, |_| true);
    deaths.rename_values(&mut returned.results);
    // The callers never knew these objects, so what a dynamic slot went through is nothing to them.
    returned.memory.renamings.retain(|id| !facts.site(id.site()).is_local());
    returned
}
