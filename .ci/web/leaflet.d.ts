// The server gives the page Leaflet under this name.
export * from "leaflet";
