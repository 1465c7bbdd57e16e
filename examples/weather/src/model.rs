//! What the service sends. Temperatures are in degrees Celsius.

use serde::{Deserialize, Serialize};

/// The service's number for a place.
pub type PlaceId = u32;

/// A town that has a forecast.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    /// What its forecast is asked for by.
    pub id: PlaceId,
    /// The town.
    pub name: String,
    /// Its country.
    pub country: String,
}

/// The weather at one place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    /// The sky now.
    pub sky: Sky,
    /// The temperature now.
    pub temperature: i32,
    /// The wind, in kilometres an hour.
    pub wind: u32,
    /// The relative humidity, in percent.
    pub humidity: u32,
    /// The week, from the day of the forecast.
    pub days: Vec<Day>,
}

/// One day of a forecast.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Day {
    /// The day of the week.
    pub name: String,
    /// The sky for most of it.
    pub sky: Sky,
    /// The lowest temperature.
    pub low: i32,
    /// The highest.
    pub high: i32,
}

/// What the sky is doing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sky {
    /// Clear.
    Sunny,
    /// Overcast.
    Cloudy,
    /// Raining.
    Rain,
    /// A thunderstorm.
    Thunder,
    /// Snowing.
    Snow,
}
