//! Fields that go by name. A name is that of the field's `#field` in the shaders.

use std::collections::HashMap;

use super::tiles::Tiles;
use crate::gpu::{Channel, Download, Field, GpuError, Resource, Texel};

#[derive(Clone, Default)]
pub(crate) struct Named(Vec<(&'static str, Field)>);

impl Named {
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &Field)> {
        self.0.iter().map(|(name, field)| (*name, field))
    }

    pub fn get(&self, name: &str) -> Option<&Field> {
        self.iter().find_map(|(own, field)| (own == name).then_some(field))
    }

    /// For a kernel to read.
    pub fn bindings(&self) -> Vec<(&'static str, Resource)> {
        self.iter().map(|(name, field)| (name, field.resource())).collect()
    }

    /// In one round trip.
    pub fn download(&self, tiles: &Tiles) -> Result<Values, GpuError> {
        Ok(Values {
            channels: self.channels(tiles),
            texels: tiles.download(self.iter().map(|(_, field)| field))?,
        })
    }

    /// The same, without waiting. Any thread may finish it.
    pub fn begin_download(&self, tiles: &Tiles) -> Result<Coming, GpuError> {
        let download = tiles
            .engine()
            .begin_download(self.iter().map(|(_, field)| field), tiles.field_length())?;
        Ok(Coming { channels: self.channels(tiles), download })
    }

    fn channels(&self, tiles: &Tiles) -> Channels {
        let channels = self.iter().enumerate().flat_map(|(number, (name, _))| {
            let own = tiles.engine().packing(name).channels.iter();
            own.map(move |channel| (channel.name.clone(), (number, channel.clone())))
        });
        channels.collect()
    }
}

/// Each with the number of its field.
type Channels = HashMap<String, (usize, Channel)>;

pub(crate) struct Coming {
    channels: Channels,
    download: Download,
}

impl Coming {
    pub fn finish(self) -> Result<Values, GpuError> {
        Ok(Values { channels: self.channels, texels: self.download.finish()? })
    }
}

/// Fields on the host, read by the names of their quantities.
pub(crate) struct Values {
    channels: Channels,
    texels: Vec<Vec<Texel>>,
}

impl Values {
    /// One component of a quantity, at an index into the fields.
    pub fn at(&self, name: &str, index: usize, component: usize) -> f64 {
        let (number, channel) = &self.channels[name];
        channel.component(&self.texels[*number][index], component).into()
    }

    /// A quantity at every index. It is empty if its field was not read.
    pub fn all<const N: usize>(&self, name: &str) -> impl Iterator<Item = [f32; N]> {
        let own = self.channels.get(name).into_iter();
        own.flat_map(|(number, channel)| {
            self.texels[*number].iter().map(|texel| channel.get(texel))
        })
    }

    pub fn scalars(&self, name: &str) -> impl Iterator<Item = f32> {
        self.all(name).map(|[value]| value)
    }
}

impl FromIterator<(&'static str, Field)> for Named {
    fn from_iter<I: IntoIterator<Item = (&'static str, Field)>>(fields: I) -> Self {
        Self(fields.into_iter().collect())
    }
}

/// A field, or a struct of them.
pub(crate) trait Fields {
    /// Adds the fields to `all`. One that has no name of its own takes `name`.
    fn add_to(&self, all: &mut Named, name: &'static str);

    fn named(&self) -> Named {
        let mut all = Named::default();
        self.add_to(&mut all, "");
        all
    }
}

impl Fields for Field {
    fn add_to(&self, all: &mut Named, name: &'static str) {
        all.0.push((name, self.clone()));
    }
}

impl<T: Fields> Fields for Option<T> {
    fn add_to(&self, all: &mut Named, name: &'static str) {
        self.iter().for_each(|field| field.add_to(all, name));
    }
}

impl Fields for Named {
    fn add_to(&self, all: &mut Named, _: &'static str) {
        all.0.extend_from_slice(&self.0);
    }
}

/// Declares a struct of [`Fields`], each known by its member's name.
macro_rules! fields {
    ($(#[$doc:meta])* struct $name:ident { $($(#[$about:meta])* $member:ident: $ty:ty,)* }) => {
        $(#[$doc])*
        pub(crate) struct $name { $($(#[$about])* pub $member: $ty,)* }

        impl $crate::grid::storage::Fields for $name {
            fn add_to(&self, all: &mut $crate::grid::storage::Named, _: &'static str) {
                $(self.$member.add_to(all, stringify!($member));)*
            }
        }
    };
}

pub(crate) use fields;
