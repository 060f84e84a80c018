"""Tables in any form that people save or type them."""
