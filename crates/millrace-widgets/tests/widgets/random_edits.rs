//! After any edits, the tree equals a fresh build and state has followed its keys.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use millrace_widgets::*;

use crate::support::*;

#[derive(Clone)]
struct Item {
    id: u32,
    key: Option<Key>,
    is_global: bool,
    /// Changing it changes the widget's type.
    alternative: bool,
    width: f64,
    children: Vec<Item>,
}

/// Its state is the id of the item that it was created for, and the step at which it was.
struct Node<const ALTERNATIVE: bool> {
    item: Item,
    step: usize,
}

into_widget!(stateful Node<true>, Node<false>);

impl<const ALTERNATIVE: bool> StatefulWidget for Node<ALTERNATIVE> {
    type State = (u32, usize);

    fn init(&self, _: &mut StateCx<Self>) -> Self::State {
        log("+");
        (self.item.id, self.step)
    }

    fn build(&self, _: &mut Self::State, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let Item {
            id,
            width,
            children,
            ..
        } = &self.item;
        let depth = cx.inherited::<u8>().map_or(0, |depth| *depth);
        let swatch = container(()).size(*width, 2.0).color(Color::rgb(
            (id * 37) as u8,
            depth.wrapping_mul(60),
            0,
        ));
        let children = list(children, self.step).cross_align(CrossAlign::End);
        semantics(row((swatch, inherited(depth + 1, children))).shrink()).label(id.to_string())
    }

    fn dispose(&self, _: Self::State) {
        log("-");
    }
}

fn list(items: &[Item], step: usize) -> Flex {
    column(items.iter().cloned().map(|item| {
        let key = item.key.clone();
        let widget = match item.alternative {
            true => Node::<true> { item, step }.into_widget(),
            false => Node::<false> { item, step }.into_widget(),
        };
        key.into_iter().fold(widget, Widget::key)
    }))
    .shrink()
}

fn some_list<'a>(random: &mut Rng, mut items: &'a mut Vec<Item>) -> &'a mut Vec<Item> {
    while !items.is_empty() && random.bool() {
        let index = random.usize(..items.len());
        items = &mut items[index].children;
    }
    items
}

fn edit(random: &mut Rng, root: &mut Vec<Item>, next_id: &mut u32) {
    let items = some_list(random, root);
    let (choice, index) = (random.u8(..10), random.usize(..items.len().max(1)));
    if items.is_empty() || choice < 3 {
        *next_id += 1;
        let (key, is_global) = match random.u8(..5) {
            0 => (None, false),
            1 | 2 => (Some(Key::new(GlobalKey::new())), true),
            _ => (Some(Key::new(*next_id)), false),
        };
        let item = Item {
            id: *next_id,
            key,
            is_global,
            alternative: false,
            width: 3.0,
            children: Vec::new(),
        };
        return items.insert(index, item);
    }
    match choice {
        3 => _ = items.remove(index),
        4 => random.shuffle(items),
        5 => items[index].alternative ^= true,
        6 => items[index].width = random.u8(1..9).into(),
        7 => {
            // A child becomes its parent's parent.
            if let Some(mut child) = items[index].children.pop() {
                child.children.push(items.remove(index));
                items.insert(index, child);
            }
        }
        _ => {
            let moved = items.remove(index);
            some_list(random, root).insert(0, moved);
        }
    }
}

/// For each item whose state is settled by keys alone: the way down to it from the nearest global
/// key, or from the root. State must last exactly as long as that way stays the same.
fn addresses(items: &[Item], above: Option<&str>, found: &mut HashMap<u32, String>) {
    for item in items {
        let above = if item.is_global {
            Some("global")
        } else {
            above.filter(|_| item.key.is_some())
        };
        let address = above.map(|above| format!("{above}/{}{}", item.id, item.alternative));
        addresses(&item.children, address.as_deref(), found);
        found.extend(address.map(|address| (item.id, address)));
    }
}

fn states(tester: &mut Tester) -> HashMap<u32, (u32, usize)> {
    fn of<const A: bool>(element: ElementRef) -> Option<(u32, (u32, usize))> {
        Some((
            element.widget().downcast_ref::<Node<A>>()?.item.id,
            *element.state::<Node<A>>()?,
        ))
    }
    tester
        .ui()
        .root()
        .subtree()
        .filter_map(|element| of::<true>(element).or(of::<false>(element)))
        .collect()
}

fn showing(items: &[Item], step: usize) -> Tester {
    let mut tester = Tester::new(());
    tester.resize((60.0, 120.0));
    tester.set_app(list(items, step));
    tester
}

#[test]
fn the_tree_equals_a_fresh_build_and_state_follows_keys() {
    let mut kept = HashSet::new();
    for seed in 0..30 {
        let (mut random, mut items, mut next_id) = (Rng::with_seed(seed), Vec::new(), 0);
        let mut tester = showing(&items, 0);
        let (mut old_addresses, mut old_states) = (HashMap::new(), HashMap::new());
        for step in 1..=40 {
            for _ in 0..random.u8(1..5) {
                edit(&mut random, &mut items, &mut next_id);
            }
            tester.set_app(list(&items, step));
            let mut fresh = showing(&items, step);
            let case = format!("seed {seed}, step {step}");
            assert_eq!(
                format!("{:#?}", tester.ui().root()),
                format!("{:#?}", fresh.ui().root()),
                "{case}"
            );
            assert_eq!(tester.screenshot(), fresh.screenshot(), "{case}");

            let (mut new_addresses, new_states) = (HashMap::new(), states(&mut tester));
            addresses(&items, Some("root"), &mut new_addresses);
            for (id, address) in &new_addresses {
                let survives = old_addresses.get(id) == Some(address);
                if survives {
                    assert_eq!(new_states[id], old_states[id], "{case}, item {id}");
                    kept.insert((seed, *id));
                } else if !old_states.contains_key(id) || old_addresses.contains_key(id) {
                    assert_eq!(new_states[id], (*id, step), "{case}, item {id}");
                }
            }
            (old_addresses, old_states) = (new_addresses, new_states);
        }
        drop(tester);
        let log = logged();
        assert_eq!(
            log.matches('+').count(),
            log.matches('-').count(),
            "seed {seed}: every state is disposed of once"
        );
    }
    assert!(
        kept.len() > 500,
        "the edits must leave state to follow, but left {}",
        kept.len()
    );
}
