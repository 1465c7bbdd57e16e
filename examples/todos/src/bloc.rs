//! What the app knows, and how that changes. Nothing here knows of widgets or disks.

use std::time::Duration;

use millrace::prelude::*;
use serde::{Deserialize, Serialize};

/// How long typing must pause before the list is searched.
pub const SEARCH_DELAY: Duration = Duration::from_millis(250);

/// One thing to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Todo {
    /// Never used for another todo.
    pub id: u64,
    /// What to do.
    pub title: String,
    /// Whether it is ticked.
    pub done: bool,
}

/// Which todos to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Filter {
    /// Every one.
    #[default]
    All,
    /// Those not ticked.
    Active,
    /// Those ticked.
    Done,
}

/// The whole state of the app.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TodoList {
    /// In the user's order. New ones go last.
    pub items: Vec<Todo>,
    /// The id of the next todo.
    pub next_id: u64,
    /// Which todos to show.
    pub filter: Filter,
    /// What their titles must contain, in any case.
    pub search: String,
}

impl TodoList {
    /// The todos that pass the filter and the search.
    pub fn visible(&self) -> Vec<Todo> {
        let search = self.search.trim().to_lowercase();
        let shows = |todo: &&Todo| match (self.filter, todo.done) {
            (Filter::Active, true) | (Filter::Done, false) => false,
            _ => todo.title.to_lowercase().contains(&search),
        };
        self.items.iter().filter(shows).cloned().collect()
    }

    /// How many todos are ticked.
    pub fn done(&self) -> usize {
        self.items.iter().filter(|todo| todo.done).count()
    }

    /// The todos that `test` picks, each with its place, as [`TodoEvent::Restore`] takes them.
    pub fn places_of(&self, test: impl Fn(&Todo) -> bool) -> Vec<(usize, Todo)> {
        let picked = self.items.iter().enumerate().filter(|(_, todo)| test(todo));
        picked.map(|(place, todo)| (place, todo.clone())).collect()
    }

    fn place(&self, id: u64) -> Option<usize> {
        self.items.iter().position(|todo| todo.id == id)
    }

    fn restore(&mut self, todos: Vec<(usize, Todo)>) {
        for (place, todo) in todos {
            if self.place(todo.id).is_none() {
                self.items.insert(place.min(self.items.len()), todo);
            }
        }
    }

    fn reorder(&mut self, id: u64, onto: u64) {
        if let Some((from, to)) = self.place(id).zip(self.place(onto)) {
            let todo = self.items.remove(from);
            self.items.insert(to, todo);
        }
    }

    fn add(&mut self, title: &str) {
        if title.is_empty() {
            return;
        }
        let (id, title) = (self.next_id, title.to_owned());
        self.items.push(Todo {
            id,
            title,
            done: false,
        });
        self.next_id += 1;
        // A new todo that did not appear would seem lost.
        self.search.clear();
        if self.filter == Filter::Done {
            self.filter = Filter::All;
        }
    }

    fn toggle(&mut self, id: u64) {
        if let Some(todo) = self.items.iter_mut().find(|todo| todo.id == id) {
            todo.done = !todo.done;
        }
    }
}

/// What the user can do.
#[derive(Clone, Debug, PartialEq)]
pub enum TodoEvent {
    /// Adds a todo, unless the title is blank.
    Add(String),
    /// Ticks or unticks the todo with this id.
    Toggle(u64),
    /// Deletes the todo with this id.
    Delete(u64),
    /// Deletes every ticked todo.
    ClearDone,
    /// Puts deleted todos back in their places, which must be in order.
    Restore(Vec<(usize, Todo)>),
    /// Moves one todo to the place of another. Ids stay right where a filter hides some rows.
    Move {
        /// The todo to move.
        id: u64,
        /// The todo whose place it takes.
        onto: u64,
    },
    /// Changes the filter.
    Show(Filter),
    /// Changes the search, once typing pauses.
    Search(String),
}

/// The bloc. It is also where a repository or an API client would be kept.
pub struct Todos;

/// The running bloc, which widgets ask their context for.
pub type TodosBloc = BlocHandle<Todos>;

impl Bloc for Todos {
    type Event = TodoEvent;
    type State = TodoList;

    fn transformer(&self, event: &TodoEvent) -> Transformer {
        match event {
            TodoEvent::Search(_) => restartable().debounce(SEARCH_DELAY),
            _ => sequential().lane("edits"),
        }
    }

    async fn handle(&self, event: TodoEvent, out: &Emitter<TodoList>) -> HandlerResult {
        out.update(|list| match event {
            TodoEvent::Add(title) => list.add(title.trim()),
            TodoEvent::Toggle(id) => list.toggle(id),
            TodoEvent::Delete(id) => list.items.retain(|todo| todo.id != id),
            TodoEvent::ClearDone => list.items.retain(|todo| !todo.done),
            TodoEvent::Restore(todos) => list.restore(todos),
            TodoEvent::Move { id, onto } => list.reorder(id, onto),
            TodoEvent::Show(filter) => list.filter = filter,
            TodoEvent::Search(search) => list.search = search,
        });
        Ok(())
    }
}
