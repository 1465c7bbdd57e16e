//! What a Gaussian blur means to both renderers.

/// Larger standard deviations, in device pixels, are clamped to this.
pub(crate) const MAX_SIGMA: f64 = 256.0;
/// Smaller standard deviations, in device pixels, change nothing that can be seen.
pub(crate) const MIN_SIGMA: f64 = 0.25;
/// How many standard deviations a blur reaches.
pub(crate) const REACH: f64 = 3.0;

/// Halve the picture some times, blur it with a small kernel, and stretch it back.
/// The cost per pixel is then bounded, whatever the blur.
#[derive(Clone, Copy)]
pub(crate) struct Blur {
    pub(crate) halvings: u32,
    /// The kernel's standard deviation, in pixels of the halved picture.
    pub(crate) sigma: f32,
}

impl Blur {
    pub(crate) fn new(sigma: f64) -> Self {
        let halvings = (sigma / 4.0).log2().ceil().max(0.0) as u32;
        let sigma = sigma / f64::from(1 << halvings);
        // Averaging down and stretching back add a variance of about a quarter.
        let variance = sigma * sigma - if halvings > 0 { 0.25 } else { 0.0 };
        Self {
            halvings,
            sigma: variance.sqrt() as f32,
        }
    }

    /// The kernel spans this many pixels on each side.
    pub(crate) fn radius(self) -> u16 {
        (self.sigma * REACH as f32).ceil() as u16
    }

    /// How much larger the picture is than its halved copy.
    pub(crate) fn stretch(self) -> f64 {
        f64::from(1 << self.halvings)
    }
}
