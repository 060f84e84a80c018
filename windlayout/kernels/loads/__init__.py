"""The loads that constraints limit, compiled. Here a load is a share of its headroom."""
