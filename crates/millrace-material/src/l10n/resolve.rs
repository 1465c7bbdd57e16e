use super::Locale;

impl Locale {
    /// The supported locale that suits a user's preferences best, or `None` if none is supported.
    ///
    /// Each preference is tried in turn: exactly, by language and script, by language and region,
    /// then by language alone. A match by language alone yields to a closer match for the very
    /// next preference, unless it is the first preference and the second is in another language.
    /// Failing all that, the region alone decides, and last the first supported locale is taken.
    ///
    /// ```
    /// # use millrace_material::*;
    /// let supported = ["en-US".parse()?, "fr-FR".parse()?];
    /// let preferred = ["ja".parse()?, "fr-CA".parse()?];
    /// assert_eq!(Locale::best_match(&preferred, &supported), Some(&supported[1]));
    /// # Ok::<(), ParseLocaleError>(())
    /// ```
    pub fn best_match<'a>(preferred: &[Self], supported: &'a [Self]) -> Option<&'a Self> {
        let (mut by_language, mut by_region) = (None, None);
        for (rank, wanted) in preferred.iter().enumerate() {
            let mut in_language = supported
                .iter()
                .filter(|own| own.language() == wanted.language());
            let same_script =
                |own: &&Self| own.script().is_some() && own.script() == wanted.script();
            let same_region =
                |own: &&Self| own.region().is_some() && own.region() == wanted.region();
            let close = (in_language.clone())
                .find(|own| (own.script(), own.region()) == (wanted.script(), wanted.region()))
                .or_else(|| in_language.clone().find(same_script))
                .or_else(|| in_language.clone().find(same_region));
            if let Some(found) = close.or(by_language) {
                return Some(found);
            }
            by_language = in_language.next();
            let next_may_refine = preferred
                .get(1)
                .is_some_and(|next| next.language() == wanted.language());
            if by_language.is_some() && rank == 0 && !next_may_refine {
                break;
            }
            by_region = by_region.or_else(|| supported.iter().find(same_region));
        }
        by_language.or(by_region).or(supported.first())
    }
}
