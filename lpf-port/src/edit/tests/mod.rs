mod examples;
mod properties;
mod undoing;
