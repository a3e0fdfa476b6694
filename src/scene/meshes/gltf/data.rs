//! A glTF document's numbers.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};
use gltf::json::accessor::sparse::Sparse;
use gltf::json::accessor::{ComponentType, Type};
use gltf::json::validation::{Checked, USize64};
use gltf::json::{Index, buffer};
use percent_encoding::percent_decode_str;

use super::document::{Document, entry, known};
use crate::scene::meshes::reading::{MAX_TRIANGLES, too_many};

/// Reads a file that a model names, relative to itself.
pub(in crate::scene) type Companion<'a> = &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>;

pub(super) struct Data<'a, 'b> {
    pub document: &'a Document,
    /// A GLB's own.
    binary: Option<&'a [u8]>,
    companion: Companion<'b>,
    /// The buffers that have been needed, by number.
    buffers: BTreeMap<usize, Cow<'a, [u8]>>,
}

/// How one number is stored.
#[derive(Clone, Copy)]
struct Component {
    size: usize,
    read: fn(&[u8]) -> f64,
    /// What stands for 1, if it is normalised.
    full: f64,
}

impl Component {
    fn of(kind: ComponentType) -> Self {
        let new = |full, read| Self { size: kind.size(), read, full };
        match kind {
            ComponentType::I8 => new(127.0, |b| b[0].cast_signed().into()),
            ComponentType::U8 => new(255.0, |b| b[0].into()),
            ComponentType::I16 => new(32767.0, |b| i16::from_le_bytes([b[0], b[1]]).into()),
            ComponentType::U16 => new(65535.0, |b| u16::from_le_bytes([b[0], b[1]]).into()),
            ComponentType::U32 => new(1.0, |b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()),
            ComponentType::F32 => new(1.0, |b| f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()),
        }
    }
}

impl<'a, 'b> Data<'a, 'b> {
    pub fn new(document: &'a Document, binary: Option<&'a [u8]>, companion: Companion<'b>) -> Self {
        Self { document, binary, companion, buffers: BTreeMap::new() }
    }

    /// The entries of an accessor, which must have `N` numbers each: 1 or 3.
    pub fn read<const N: usize>(&mut self, index: usize) -> Result<Vec<[f64; N]>, String> {
        let own = entry(&self.document.accessors, index, "accessor")?;
        let (kind, name) = if N == 1 { (Type::Scalar, "SCALAR") } else { (Type::Vec3, "VEC3") };
        if own.type_ != Checked::Valid(kind) {
            return Err(format!("accessor {index} should be a {name}"));
        }
        let component = Component::of(known(own.component_type, "componentType")?.0);
        let start = (own.buffer_view, own.byte_offset.unwrap_or_default());
        let mut values = self.numbers(index, start, component, own.count)?;
        if let Some(Sparse { count, indices, values: changes, .. }) = &own.sparse {
            let of_places = Component::of(known(indices.component_type, "componentType")?.0);
            let places = self.numbers(
                index,
                (Some(indices.buffer_view), indices.byte_offset),
                of_places,
                *count,
            )?;
            let changes = self.numbers(
                index,
                (Some(changes.buffer_view), changes.byte_offset),
                component,
                *count,
            )?;
            for ([place], value) in places.into_iter().zip(changes) {
                let beyond = || format!("accessor {index} changes an entry that it does not have");
                *values.get_mut(place as usize).ok_or_else(beyond)? = value;
            }
        }
        if own.normalized {
            let numbers = values.as_flattened_mut().iter_mut();
            numbers.for_each(|number| *number = (*number / component.full).max(-1.0));
        }
        Ok(values)
    }

    /// Without a view they are all zero.
    fn numbers<const N: usize>(
        &mut self,
        accessor: usize,
        (view, start): (Option<Index<buffer::View>>, USize64),
        Component { size, read, .. }: Component,
        count: USize64,
    ) -> Result<Vec<[f64; N]>, String> {
        let whole = |USize64(number)| usize::try_from(number).unwrap_or(usize::MAX);
        let count = whole(count);
        if count > 3 * MAX_TRIANGLES {
            return Err(too_many());
        }
        let Some(index) = view.map(|it| it.value()) else { return Ok(vec![[0.0; N]; count]) };
        let view = entry(&self.document.buffer_views, index, "bufferView")?;
        let stride = view.byte_stride.map_or(0, |it| it.0).max(N * size);
        let bytes = self.buffer(view.buffer.value())?.get(view.byte_offset.map_or(0, whole)..);
        let bytes = bytes.and_then(|it| it.get(..whole(view.byte_length))?.get(whole(start)..));
        let entries = bytes.unwrap_or_default().chunks(stride).take(count);
        let values = Vec::from_iter(
            entries
                .filter(|it| it.len() >= N * size)
                .map(|it| std::array::from_fn(|axis| read(&it[axis * size..]))),
        );
        let short =
            || format!("it is cut short: bufferView {index} lacks part of accessor {accessor}");
        (values.len() == count).then_some(values).ok_or_else(short)
    }

    fn buffer(&mut self, index: usize) -> Result<&[u8], String> {
        if !self.buffers.contains_key(&index) {
            let bytes = match &entry(&self.document.buffers, index, "buffer")?.uri {
                Some(uri) => self.fetch(uri)?.into(),
                None => self.binary.ok_or(format!("buffer {index} has no data"))?.into(),
            };
            self.buffers.insert(index, bytes);
        }
        Ok(&self.buffers[&index])
    }

    fn fetch(&mut self, uri: &str) -> Result<Vec<u8>, String> {
        if let Some(data) = uri.strip_prefix("data:") {
            let bytes =
                data.split_once(";base64,").and_then(|it| BASE64_STANDARD.decode(it.1).ok());
            return bytes.ok_or("its embedded data is not valid base64".into());
        }
        let name = percent_decode_str(uri).decode_utf8_lossy();
        if uri.contains("://") {
            return Err(format!("its data is at {name:.80}, and only files beside it are read"));
        }
        (self.companion)(&name)
            .map_err(|error| format!("cannot read its data, {name:.80}: {error}"))
    }
}
