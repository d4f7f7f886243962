"""The ever coarser forms in which a column can be published: made from its values, or given by the user."""
