pub fn choose_settings(_: &crate::input::Recording, _: &[super::Pattern], _: &super::Progress) -> crate::error::Result<crate::preset::Settings> { Ok(Default::default()) }
