//! The places that the user has starred.

use millrace::Origin;
use millrace::prelude::*;

use crate::model::Place;

/// The starred places, oldest first. They are the user's own data, so they are hydrated, not cached.
#[derive(Clone, Debug)]
pub struct Favourites(Cubit<Vec<Place>>);

impl Favourites {
    /// Restores them from `storage`.
    pub fn open(storage: &Storage) -> Result<Self, StorageError> {
        let places = Cubit::new(Vec::new()).named("favourites");
        Ok(Self(places.hydrate(storage, "favourites")?))
    }

    /// Stars a place, or takes its star away.
    pub fn set(&self, place: &Place, is_starred: bool) {
        self.0.update(|places| {
            match (places.iter().position(|it| it.id == place.id), is_starred) {
                (None, true) => places.push(place.clone()),
                (Some(index), false) => drop(places.remove(index)),
                _ => {}
            }
        });
    }
}

impl Source for Favourites {
    type State = Vec<Place>;

    fn origin(&self) -> Origin<'_, Vec<Place>> {
        self.0.origin()
    }
}
